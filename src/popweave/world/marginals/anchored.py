"""Step 8 with anchors: each region's tables, as its share of its country's.

They follow from the base year's regional pattern, the regions' totals and one year's anchors.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.core.seed import Seed
from popweave.fit.ipf import Margin, ipf
from popweave.world.anchors import raking, schemes
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.households import MEMBERS
from popweave.world.anchors.persons import AGES
from popweave.world.anchors.sizes import by_size_class, within_classes
from popweave.world.marginals.joint import Joint
from popweave.world.marginals.reconcile import size_by_type
from popweave.world.regions.countries import nations
from popweave.world.surveys.schooling import PRIMARY_ENDS

_TABLES = ("AGE", "GENDER", "EDUC", "HHSIZE_CAT", "HHTYPE")
_WITHOUT_FAMILY = np.eye(8)[[0, 7, 7, 7, 7, 7]]  # the type of each size: single, or other
_CLASS_OF_AGE = raking.CLASSES.argmax(axis=1)[:, None]
_COUPLES = [1, 2, 4, 5]  # the positions of their types
_WHOLE = 1 / 3  # regions that hold less of a country's people than this are not that country


@dataclass(frozen=True)
class Profile:
    """A seed's persons by AGE, GENDER and EDUC, and by HHSIZE_CAT and HHTYPE.

    `primary_ends` is the age at which the pupils of its country leave primary school.
    """

    schooling: np.ndarray = field(default_factory=lambda: np.zeros((8, 2, 5)))
    households: np.ndarray = field(default_factory=lambda: np.zeros((6, 8)))
    primary_ends: float = PRIMARY_ENDS

    @classmethod
    def of(cls, seed: Seed) -> "Profile":
        weights = (seed.weights / seed.weights.sum())[seed.household]

        def count(shape: tuple[int, ...], *names: str) -> np.ndarray:
            if not all(map(seed.has, names)):
                return np.zeros(shape)
            codes = [seed.columns[name] - (name != "GENDER") for name in names]
            cells = np.ravel_multi_index(codes, shape)
            return np.bincount(cells, weights, int(np.prod(shape))).reshape(shape)

        return cls(count((8, 2, 5), *_TABLES[:3]), count((6, 8), *_TABLES[3:]))

    def tables(self, pyramid: np.ndarray) -> dict[str, np.ndarray]:
        """What a region starts from if nothing is known of it. Zeros are a table that the seed lacks."""
        persons, homes = raking.by_class(pyramid), self.households
        sums = [
            persons.sum(1),
            persons.sum(0),
            self.schooling.sum((0, 1)),
            homes.sum(1),
            homes.sum(0),
        ]
        return {name: t / (t.sum() + 1e-300) for name, t in zip(_TABLES, sums, strict=True)}


@dataclass
class Anchored:
    """Per person of each region: the one-way `tables`, and the cells of `schemes`.

    `raked` has, by table, the regions whose level is an anchor's.
    """

    tables: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)
    raked: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str, codes: np.ndarray, shares: np.ndarray) -> None:
        rows = shares.reshape(len(codes), -1)
        self.tables.setdefault(name, {}).update(zip(codes, rows, strict=True))

    def frame(self, name: str) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self.tables.get(name, {}), orient="index", dtype=float)


@dataclass(frozen=True)
class Anchoring:
    """`anchors` are of the year to build, and `base` of the year that the regional tables describe.

    `national` has the user's own tables, which outrank them. `profiles` are by country.
    `unasked` has the regions whose table of education may count all children at the lowest level.
    """

    anchors: Anchors
    base: Anchors
    national: Mapping[str, Joint]
    profiles: Mapping[str, Profile]
    family: str = ""
    unasked: Collection[str] = ()

    def rake(
        self,
        regions: pd.DataFrame,
        shares: Mapping[str, pd.DataFrame],
        known: Mapping[str, Collection[str]],
        given: Mapping[str, Collection[str]],
    ) -> Anchored:
        """The regions that `known` lists for a table keep its level, but for ages and genders.

        In the base year, those that `given` lists keep the table as it is.
        """
        found, people = (
            Anchored(),
            (regions["urban"] + regions["rural"]).fillna(0).to_numpy() + 1e-6,
        )
        counts = [anchors.households.dropna(subset="size") for anchors in (self.base, self.anchors)]
        sizes, within = list(map(by_size_class, counts)), list(map(within_classes, counts))
        totals = self.anchors.population.sum(axis=1)
        tables = {name: shares[name].reindex(regions.index).to_numpy(float) for name in _TABLES}
        stays = {name: regions.index.isin(known[name]) for name in _TABLES}
        base_year = self.base.year == self.anchors.year
        fixed = {name: regions.index.isin(given[name]) & base_year for name in _TABLES}
        for nation, rows in regions.groupby(nations(regions)).indices.items():
            if nation not in totals.index or people[rows].sum() < _WHOLE * totals[nation]:
                continue
            profile = self.profiles.get(regions["country"].iloc[rows[0]], Profile())
            usual = profile.tables(self.anchors.pyramid(str(nation)))
            start = {n: np.where(np.isnan(t[rows]), usual[n], t[rows]) for n, t in tables.items()}
            start = {name: table for name, table in start.items() if table.any(axis=1).all()}
            kept, held = ({n: flag[rows] for n, flag in flags.items()} for flags in (stays, fixed))
            codes = regions.index[rows].to_numpy(object)
            country = _Country(str(nation), codes, people[rows], start, kept, held, profile)
            persons = self._ages(country, found)
            if "EDUC" in start and nation in self.anchors.education.index:
                self._education(country, persons, found)
            counted = any(
                nation in table.counts.index
                for table in self.national.values()
                if table.level == "household"
            )
            if {"HHSIZE_CAT", "HHTYPE"} <= set(start) and nation in within[1] and not counted:
                had = 0 if nation in within[0] else 1
                before, after = (sizes[year].loc[nation].to_numpy() for year in (had, 1))
                men = np.average(persons[:, :, 1].sum(axis=1), weights=country.people)
                workers = raking.workers(float(men))
                now = self._households(country, before, after, workers, found)
                found.add(schemes.BY_SIZE.name, codes, now.sum(axis=2) @ within[1][nation])
                now *= within[1][nation].sum(axis=1, keepdims=True)
                then = self._households(country, before, before, workers, Anchored())
                then *= within[had][nation].sum(axis=1, keepdims=True)
                change = _couples(now, country) / _couples(then, country)
                self._members(country, now, persons, workers, change, found)
        return found

    def _ages(self, country: "_Country", found: Anchored) -> np.ndarray:
        pyramid, margins = self.anchors.pyramid(country.code), []
        for name, groups in (("AGE", _CLASS_OF_AGE), ("GENDER", [[0, 1]])):
            if name in self.national and country.code in self.national[name].counts.index:
                counts = self.national[name].counts.loc[country.code].to_numpy(float)
                margins.append(Margin(counts / counts.sum(), np.array(groups)))
        pyramid = ipf(pyramid + 1e-12, margins)
        ages, genders = country.shares["AGE"], country.shares["GENDER"]
        fine = raking.rake_ages(ages, genders, country.people, pyramid)
        for row in np.flatnonzero(country.fixed["AGE"] | country.fixed["GENDER"]):
            by_age = [Margin(ages[row], _CLASS_OF_AGE)] if country.fixed["AGE"][row] else []
            by_gender = [Margin(genders[row, None])] if country.fixed["GENDER"][row] else []
            fine[row] = ipf(fine[row] + 1e-12, by_age + by_gender)
        classes = np.flatnonzero(AGES <= schemes.OLDEST)
        found.add(schemes.PYRAMID.name, country.codes, np.add.reduceat(fine, classes, axis=1))
        persons = raking.by_class(fine)
        for name, axis in (("AGE", 2), ("GENDER", 1)):
            found.add(name, country.codes, persons.sum(axis=axis))
            found.raked.setdefault(name, []).extend(country.codes[~country.fixed[name]])
        return persons

    def _education(self, country: "_Country", persons: np.ndarray, found: Anchored) -> None:
        code, people, kept = country.code, country.people, country.kept["EDUC"]
        had = code in self.base.education.index and code in self.base.population.index
        base = self.base if had else self.anchors
        profile = country.profile

        def with_pupils(shares: np.ndarray, anchors: Anchors) -> np.ndarray:
            return raking.with_pupils(shares, anchors.pyramid(code), profile.primary_ends)

        def expected(anchors: Anchors) -> np.ndarray:
            tables = anchors.schooling(code, self.family), anchors.pyramid(code)
            return with_pupils(raking.expected_schooling(*tables, profile.schooling), anchors)

        before, after = expected(base), expected(self.anchors)
        # A survey's table is one of its own respondents, whose ages are not quite the nation's.
        then = raking.by_class(base.pyramid(code))
        genders = then / (then.sum(axis=1, keepdims=True) + 1e-12)
        asked, fixed = country.shares["AGE"][:, :, None] * genders, country.fixed["EDUC"]
        asked[fixed] = persons[fixed]
        levels, counted = country.shares["EDUC"], 1.0
        if self.family == "lis":
            counted = raking.counted_pupils(levels, asked, people, before)
        within = raking.regional_schooling(levels, asked, before, counted)
        for _ in range(2):  # a region's children follow its own youth
            within = raking.regional_schooling(levels, asked, with_pupils(within, base), counted)
        if raking.is_implausible(within, asked, people, before):
            kept = fixed
        if other_year := not np.allclose(before, after):
            within = raking.move_schooling(within, before, after)
        if not kept.all():
            within[~kept] = raking.rake_schooling(within, persons, people, after)[~kept]
            found.raked.setdefault("EDUC", []).extend(country.codes[~kept])
        free = ~kept | other_year | [region in self.unasked for region in country.codes]
        within[free] = with_pupils(within[free], self.anchors)
        cells = persons[..., None] * raking.without_traces(within)
        found.add("EDUC", country.codes, cells.sum(axis=(1, 2)))
        adults = cells[:, 2:]
        found.add(schemes.SCHOOLING.name, country.codes, np.add.reduceat(adults, [0, 1, 4], axis=3))
        middle = np.add.reduceat(adults.sum(axis=2)[..., 1:4], [0, 1, 3], axis=1)
        found.add(schemes.MIDDLE_LEVELS.name, country.codes, middle)

    def _households(
        self,
        country: "_Country",
        before: np.ndarray,
        after: np.ndarray,
        workers: float,
        found: Anchored,
    ) -> np.ndarray:
        """Persons by size and type. Within a size, the types keep their shares.

        No guess knows of migrant `workers`, who live alone or with each other.
        """
        sizes, types = country.shares["HHSIZE_CAT"], country.shares["HHTYPE"]
        kept = country.kept["HHSIZE_CAT"] | country.kept["HHTYPE"]
        moved = sizes * (after + 1e-9) / (before + 1e-9)
        moved /= moved.sum(axis=1, keepdims=True)
        moved[~kept] = raking.to_nation(moved + 1e-6, country.people, after)[~kept]
        moved = raking.without_traces(moved)
        within = raking.without_traces(size_by_type(sizes, types, country.profile.households))
        within[~kept] = (1 - workers) * within[~kept] + workers * _WITHOUT_FAMILY
        joint = within * moved[:, :, None]
        changed = ~kept | (not np.allclose(before, after))
        if changed.any():
            found.add("HHSIZE_CAT", country.codes[changed], moved[changed])
            found.add("HHTYPE", country.codes[changed], joint.sum(axis=1)[changed])
        found.raked.setdefault("HHSIZE_CAT", []).extend(country.codes[~kept])
        return np.asarray(joint)

    def _members(
        self,
        country: "_Country",
        households: np.ndarray,
        persons: np.ndarray,
        workers: float,
        couples: float,
        found: Anchored,
    ) -> None:
        """`households` are by size and type, per person. The share of `couples` among them has
        changed by that factor since the base year, and so has the number of partners."""
        national, codes = self.anchors.households.loc[country.code], country.codes
        heads = households.sum(axis=(1, 2))
        if pd.notna(female := national["female_head"]):
            found.add(schemes.HEADS.name, codes, np.outer(heads, [female, 1 - female]))
        if national[MEMBERS].notna().all():
            partners = np.minimum(national["partners"] * couples * heads, 0.9 * (1 - heads))
            others = national[MEMBERS[1:]].to_numpy(float) + 1e-3
            rest = (1 - heads - partners)[:, None] * others / others.sum()
            members = (1 - workers) * np.column_stack([partners, rest])
            members[:, -1] += workers * (1 - heads)
            found.add(schemes.RELATIONS.name, codes, members)
        if pd.notna(headship := national["old_headship"]):
            found.add(schemes.OLD_HEADS.name, codes, headship * persons[:, -1].sum(axis=1))


def _couples(households: np.ndarray, country: "_Country") -> float:
    """Their share of the nation's households, from the regions' by size and type."""
    by_type = country.people @ households.sum(axis=1)
    return float((by_type[_COUPLES].sum() + 1e-9) / by_type.sum())


@dataclass(frozen=True)
class _Country:
    code: str
    codes: np.ndarray
    people: np.ndarray
    shares: dict[str, np.ndarray]
    kept: dict[str, np.ndarray]
    fixed: dict[str, np.ndarray]
    profile: Profile
