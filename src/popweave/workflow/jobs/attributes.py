"""The job that learns the config's new attributes."""

from collections.abc import Mapping
from typing import Any

from popweave.config.attributes import NewAttribute
from popweave.core import store
from popweave.core.files import PathLike
from popweave.derive.attributes.regression import learn_all


def learn_attributes(
    specs: Mapping[str, Any], sample: float, own_columns: bool, out: PathLike
) -> None:
    checked = {name: NewAttribute(**given) for name, given in specs.items()}
    store.save(out, learn_all(checked, sample, own_columns))
