"""`network`: who meets whom, as edges between the persons of a run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

import numpy as np
import pandas as pd

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.core.limits import Limit
from popweave.core.seed import Seed
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import Region, Selection
from popweave.results.activities import Who
from popweave.results.ages import ages_of
from popweave.results.folder import Results
from popweave.results.mixing.day import Day, PerDay
from popweave.results.mixing.edges import NOWHERE, Edges, People, draw_edges, draw_venues
from popweave.results.mixing.model import SETTINGS
from popweave.results.sites import Sites, assigned_sites

NETWORK = Limit("persons in one network; choose fewer regions, or build a sample", 50_000_000)
_LOCALITY = 20_000  # persons; smaller regions share schools and workplaces with the next ones


def network(
    results: PathLike,
    country: Selection = None,
    region: Selection = None,
    *,
    seed: int = 0,
    per_day: PerDay = None,
    who: Who = None,
    age_column: str | None = None,
) -> pd.DataFrame:
    """Draw a contact network of households, school classes, workplaces and the community.

    The table has the columns `setting`, `p1`, `p2` and `weight`. Each pair of persons comes once,
    as row numbers in `read` of the same selection, and `weight` is their contacts a day. The mixing
    by age is that of `contacts(daily=True)`.

    Args:
        results: The run's folder.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        seed: The same seed gives the same edges.
        per_day: The mean contacts a day that persons are to have: in all, or by setting.
        who: For your own seed, who the "workers", "pupils" and "students" are, each as in `where`.
        age_column: Your own seed's column of ages in years.

    Example:
        >>> edges = popweave.network("results/demo", region="XAGr101")
        >>> edges.groupby("setting")["weight"].sum()
    """
    results = Results.of(results)
    regions = results.select(country, region)
    day = Day.of(results, ages_of(results, age_column), per_day, who)
    return draw_network(results, regions, day, seed).table()


@dataclass(frozen=True)
class Network:
    """`venues` has each person's school, class and workplace, as numbers or NOWHERE."""

    edges: list[Edges]
    venues: dict[str, np.ndarray]

    def table(self, settings: Sequence[str] = SETTINGS) -> pd.DataFrame:
        kept = [edges for name in settings for edges in self.edges if edges.setting == name]
        codes = np.array([SETTINGS.index(edges.setting) for edges in kept], np.int8)
        setting = pd.Categorical.from_codes(codes.repeat([len(e.p1) for e in kept]), SETTINGS)
        columns = {
            name: np.concatenate([np.zeros(0, dtype), *map(attrgetter(name), kept)])
            for name, dtype in (("p1", np.int32), ("p2", np.int32), ("weight", np.float32))
        }
        return pd.DataFrame({"setting": setting} | columns, copy=False)


def draw_network(results: Results, regions: Sequence[Region], day: Day, seed: int) -> Network:
    """No edge crosses a border, and a country's edges do not depend on the other countries."""
    sizes = results.regions.set_index("region")["persons"]
    NETWORK.check(sizes[[region.code for region in regions]].sum(), results)
    sites, edges, first = assigned_sites(results), [], 0
    venues: dict[str, np.ndarray] = {}
    for country, its_regions in groupby(regions, attrgetter("country")):
        people = _people(list(its_regions), day, sites)
        its_venues = draw_venues(people, seed, country)
        drawn = list(draw_edges(people, its_venues, seed, country))
        contacts = [
            2 * sum(e.weight.sum(dtype=float) for e in drawn if e.setting == name)
            for name in SETTINGS
        ]
        factors = dict(
            zip(SETTINGS, day.factors(np.array(contacts), len(people.roles)), strict=True)
        )
        while drawn:  # one at a time, so that the edges are not held twice
            e = drawn.pop(0)
            if factor := np.float32(factors[e.setting]):
                edges.append(replace(e, p1=e.p1 + first, p2=e.p2 + first, weight=e.weight * factor))
        for name, numbers in its_venues.items():
            earlier = venues.get(name, numbers[:0])
            numbers[numbers != NOWHERE] += earlier.max(initial=NOWHERE) + 1
            venues[name] = np.append(earlier, numbers)
        first += len(people.roles)
    return Network(edges, venues)


def _people(regions: Sequence[Region], day: Day, sites: dict[str, Sites]) -> People:
    sizes, role, locality = [], [], []
    number = inhabitants = 0
    for region in regions:
        if inhabitants >= _LOCALITY:
            number, inhabitants = number + 1, 0
        for part in read_households(region.households, day.columns):
            years = day.ages.years(part.members)
            if (years < 0).any():
                cause = f"some persons of {region.code} have no age, and a network needs all ages"
                raise InputError(day.ages.column, cause)
            templates = np.arange(len(part.sizes)).repeat(part.copies)
            rows = Seed({}, part.sizes, part.copies).rows(templates)
            sizes.append(part.sizes[templates])
            role.append(day.roles(part, region, years)[rows])
            locality.append(np.full(len(rows), number, np.int32))
            inhabitants += len(rows)
    schools, workplaces = (
        np.concatenate([sites[kind].of_persons(region) for region in regions])
        if kind in sites
        else np.full(sum(map(len, role)), NOWHERE, np.int32)
        for kind in ("schools", "workplaces")
    )
    return People(
        np.concatenate(sizes), np.concatenate(role), np.concatenate(locality), schools, workplaces
    )
