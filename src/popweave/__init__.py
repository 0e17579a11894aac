"""Synthetic households and persons for any region on Earth."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from popweave.areas.api import add_attribute as add_attribute
    from popweave.areas.api import allocate_quotas as allocate_quotas
    from popweave.areas.api import fit_zones as fit_zones
    from popweave.areas.api import match_moments as match_moments
    from popweave.areas.api import sample_free as sample_free
    from popweave.areas.api import sample_ipf as sample_ipf
    from popweave.areas.api import sample_random as sample_random
    from popweave.core.errors import InputError as InputError
    from popweave.core.errors import PopweaveError as PopweaveError
    from popweave.output.read import read as read
    from popweave.own.synthesize import synthesize as synthesize
    from popweave.place.query import aggregate as aggregate
    from popweave.place.query import households_in as households_in
    from popweave.place.query import read_places as read_places

__version__ = "0.1.0"

# Loaded on first use: a region job starts 1,753 times for the planet and must not pay for pandas.
_EXPORTS = {
    "areas.api": "add_attribute allocate_quotas fit_zones match_moments sample_free sample_ipf "
    "sample_random",
    "core.errors": "InputError PopweaveError",
    "output.read": "read",
    "own.synthesize": "synthesize",
    "place.query": "aggregate households_in read_places",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'popweave' has no attribute {name!r}")
    return getattr(import_module(f"popweave.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
