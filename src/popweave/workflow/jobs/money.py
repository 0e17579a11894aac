"""The job that reads the sources of money, and the step of `plan` that applies them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from popweave.config.years import DEFAULT
from popweave.core import store
from popweave.core.files import PathLike
from popweave.core.period import Period
from popweave.derive.dollars import MoneyTargets
from popweave.world.money.nations import Nations
from popweave.world.money.regions import regional_targets
from popweave.world.money.tables import (
    MoneyTables,
    read_growth,
    read_inequality,
    read_means,
    read_surveys,
)


def read_money(files: Mapping[str, Any], last_year: int, out: PathLike) -> None:
    """The scenarios' tables are slow to read, and only needed beyond the table of means."""
    means = read_means(files["means"])
    is_past = len(means) > 0 and last_year <= means["year"].max()
    tables = MoneyTables(
        read_surveys(files["surveys"]),
        means,
        read_growth([] if is_past else files["growth"]),
        read_inequality([] if is_past else files["inequality"]),
        files["scenarios"],
    )
    store.save(out, tables)


def plan_money(
    files: Sequence[PathLike], regions: pd.DataFrame, targets: pd.DataFrame, period: Period
) -> dict[str, MoneyTargets]:
    """For each region that has `targets`. Without `files`, the run has no money."""
    if not files:
        return {}
    nations = Nations(
        store.load(files[0], MoneyTables), period.scenario or DEFAULT, period.base_year
    )
    return regional_targets(regions, targets, nations, period.year)
