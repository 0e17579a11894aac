"""What popweave understands of the files for placing, for the checks before a run."""

from collections.abc import Iterator

from popweave.config.place import Dwellings, Roads, Schools, Sites
from popweave.place.buildings import read_buildings
from popweave.place.prepare import read_roads
from popweave.place.sites import read_sites


def describe_roads(spec: Roads) -> Iterator[str]:
    roads = read_roads(spec)
    yield f"{len(roads):,} roads in {roads.crs.name}"


def describe_dwellings(spec: Dwellings) -> Iterator[str]:
    buildings, units = read_buildings(spec)
    yield f"{len(buildings):,} buildings with {buildings['floor_space'].sum():,.0f} m² of floor"
    yield f"{len(units):,} known dwellings; {buildings['price'].count():,} buildings have a price"


def describe_sites(spec: Sites) -> Iterator[str]:
    sites = read_sites(
        spec.sites, spec.graded, isinstance(spec, Schools) and not spec.names_persons
    )
    capacity = sites["capacity"].sum()
    yield f"{len(sites):,} sites" + (f" for {capacity:,.0f} persons" if capacity else "")
    yield f"{sites['lon'].count():,} have coordinates"
