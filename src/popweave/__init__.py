"""Synthetic households and persons for any region on Earth."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from popweave.areas.api import allocate_quotas as allocate_quotas
    from popweave.areas.api import fit_zones as fit_zones
    from popweave.areas.api import match_moments as match_moments
    from popweave.areas.api import sample_free as sample_free
    from popweave.areas.api import sample_ipf as sample_ipf
    from popweave.areas.api import sample_random as sample_random
    from popweave.areas.synthesize import synthesize as synthesize
    from popweave.core.errors import InputError as InputError
    from popweave.core.errors import PopweaveError as PopweaveError
    from popweave.derive.attributes.api import add_attribute as add_attribute
    from popweave.results.contacts import contacts as contacts
    from popweave.results.exports.export import export as export
    from popweave.results.exposure.expose import expose as expose
    from popweave.results.folder import Results as Results
    from popweave.results.network import network as network
    from popweave.results.query import aggregate as aggregate
    from popweave.results.query import households_in as households_in
    from popweave.results.query import read_places as read_places
    from popweave.results.read import read as read
    from popweave.results.tabulate import tabulate as tabulate

__version__ = "0.1.0"

# Loaded on first use: `popweave --help` and Snakemake's start must not pay for all libraries.
_EXPORTS = {
    "areas.api": "allocate_quotas fit_zones match_moments sample_free sample_ipf sample_random",
    "derive.attributes.api": "add_attribute",
    "core.errors": "InputError PopweaveError",
    "results.folder": "Results",
    "results.read": "read",
    "results.contacts": "contacts",
    "results.network": "network",
    "results.exposure.expose": "expose",
    "results.exports.export": "export",
    "results.tabulate": "tabulate",
    "areas.synthesize": "synthesize",
    "results.query": "aggregate households_in read_places",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'popweave' has no attribute {name!r}")
    with import_module("popweave.core.job").rare_collections():
        return getattr(import_module(f"popweave.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
