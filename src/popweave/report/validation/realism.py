"""How near a built country is to its statistics, and whether its ages are plausible."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from popweave.core.attributes import AGE_YEARS, CHILD, MAX_AGE
from popweave.core.attributes import COLUMNS as DECLARED
from popweave.core.seed import Seed, pool
from popweave.files.output.households import Households
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.households import SIZES
from popweave.world.anchors.persons import SHAPE
from popweave.world.anchors.raking import by_class
from popweave.world.surveys.ages import least_years
from popweave.world.surveys.schooling import YOUNG

MEASURES = {
    "age_gender": "The share of people in the wrong class of age and gender.",
    "education": "From 25, the share in the wrong one of three levels, within age and gender.",
    "education_gender_gap": "From 25, women's less men's share without primary school.",
    "household_size": "The mean size of a household. Its error is a share of the statistic.",
    "household_sizes": "The share of households in the wrong one of the sizes 1 to 10.",
    "female_heads": "The share of households that a woman heads.",
    "old_heads": "The share of those aged 65 and over who head a household.",
    "regional_children": "A region's share under 15 less its country's; the mean error of the regions.",
    "households_with_infant": "The share of households with a child under 5.",
    "households_with_old": "The share of households with somebody aged 65 or over.",
    "whipple": "How common the ages are that end in 0 or 5. Its error is its gap to the natural 100.",
    "boys": "The share of boys among those under 15. Its error is its gap to 0.512.",
    "young_parents": "The share of the heads' children who are less than 13 years younger.",
    "too_young": "The persons who are below the least age of their relation, schooling or work.",
    "schooling_fall": "From 10 to 24, the largest fall from one year of age to the next in the "
    "share who have reached a level.",
    "largest_template": "The largest share of a region's persons that copies of one household hold.",
}
COLUMNS = ["country", "measure", "error", "used", "value", "reference", "persons"]
_COUNTED = [AGE_YEARS, "GENDER", "EDUC", "RELATE_HEAD"]
_FITTED = [*_COUNTED, "RURAL", "INCOME", "WEALTH"]  # households equal in these are one template
_READ = list(dict.fromkeys([*_FITTED, *(name for name in DECLARED if DECLARED[name].least_ages)]))
_BOYS = 0.512  # 105 boys are born for 100 girls
_THREE_LEVELS = [0, 1, 4]  # the positions at which they start
Row = tuple[str, float, bool, float, float]


@dataclass
class Headcount:
    """What is counted of a country. `persons` are by year of age, gender and level, or no level."""

    persons: np.ndarray = field(default_factory=lambda: np.zeros((MAX_AGE + 1, 2, 6)))
    counts: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    regions: dict[str, np.ndarray] = field(default_factory=dict)  # those under 15, and all
    sizes: np.ndarray = field(default_factory=lambda: np.zeros(len(SIZES)))
    largest_template: float = 0.0

    def add(self, region: str, groups: Iterable[Households]) -> None:
        templates = []
        for group in groups:
            if not len(group.sizes):
                continue
            names = [name for name in _READ if name in group.members.column_names]
            columns = {name: group.members[name].to_numpy() for name in names}
            seed = Seed(columns, group.sizes, group.copies * group.sizes.astype(float))
            templates.append(replace(seed, columns={n: columns[n] for n in names if n in _FITTED}))
            age, gender, level, relation = (columns[name].astype(int) for name in _COUNTED)
            sizes = group.sizes.clip(max=len(SIZES)) - 1
            self.sizes += np.bincount(sizes, group.copies, len(SIZES))
            copies, heads = np.repeat(group.copies, group.sizes), group.starts
            cell = np.ravel_multi_index(
                (age, gender, np.where(level < 0, 5, level - 1)), (101, 2, 6)
            )
            self.persons += np.bincount(cell, copies, self.persons.size).reshape(self.persons.shape)
            own = np.array([copies[age < 15].sum(), copies.sum()])
            self.regions[region] = self.regions.get(region, 0) + own
            child, gap = relation == CHILD, np.repeat(age[heads], group.sizes) - age
            counts = {
                "households": group.copies.sum(),
                "female_heads": group.copies @ (gender[heads] == 0),
                "old_heads": group.copies @ (age[heads] >= 65),
                "with_infant": group.copies @ (np.minimum.reduceat(age, heads) < 5),
                "with_old": group.copies @ (np.maximum.reduceat(age, heads) >= 65),
                "children": copies[child].sum(),
                "young_parents": copies[child & (gap < 13)].sum(),
                "too_young": copies[age < least_years(seed)].sum(),
            }
            self.counts = self.counts.add(pd.Series(counts), fill_value=0)
        if totals := [seed.weights.sum() for seed in templates]:
            persons = pool(templates, totals).equals()[1]
            self.largest_template = max(self.largest_template, persons.max() / persons.sum())


def measure(
    country: str, census: Headcount, anchors: Anchors | None, raked: Collection[str]
) -> pd.DataFrame:
    """The country's rows of `realism.csv`. `raked` has the tables whose level is an anchor's."""
    rows = list(_plausible(census, anchored="AGE" in raked))
    if anchors:
        rows += _persons(country, census, anchors, raked)
        rows += _households(country, census, anchors, raked)
        rows += _regions(census, anchors, "imputed AGE" in raked)
    frame = pd.DataFrame(rows, columns=COLUMNS[1:-1]).dropna(subset="error")
    return frame.assign(country=country, persons=int(census.persons.sum()))[COLUMNS]


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan


def _against(name: str, value: float, reference: float, used: bool) -> Row:
    return name, abs(value - reference), used, value, reference


def _plausible(census: Headcount, anchored: bool) -> Iterator[Row]:
    years, children = census.persons.sum(axis=(1, 2)), census.persons[:15].sum(axis=(0, 2))
    yield _against("whipple", 500 * _ratio(years[25:61:5].sum(), years[23:63].sum()), 100, False)
    yield _against("boys", _ratio(children[1], children.sum()), _BOYS, anchored)
    young = _ratio(census.counts["young_parents"], census.counts["children"])
    yield _against("young_parents", young, 0, False)
    yield _against("too_young", census.counts["too_young"], 0, False)
    yield _against("largest_template", census.largest_template, 0, False)
    by_level = census.persons[YOUNG, :, : SHAPE[2]].sum(axis=1)
    if by_level.any(axis=1).all():
        below = by_level.cumsum(axis=1) / by_level.sum(axis=1, keepdims=True)
        yield _against("schooling_fall", np.diff(below, axis=0).max(), 0, False)


def _persons(
    country: str, census: Headcount, anchors: Anchors, raked: Collection[str]
) -> Iterator[Row]:
    if not anchors.has("population", country):
        return
    pyramid = anchors.pyramid(country)
    ours = np.add.reduceat(census.persons, np.arange(0, MAX_AGE + 1, 5))
    gap = by_class(ours.sum(axis=2) / ours.sum() - pyramid)
    yield "age_gender", abs(gap).sum() / 2, "AGE" in raked, np.nan, np.nan
    if not anchors.has("education", country) or ours[..., SHAPE[2]].any():
        return
    both = ours[..., :-1], pyramid[..., None] * anchors.schooling(country)
    built, known = (
        np.add.reduceat(by_class(cells.swapaxes(0, 1)).swapaxes(0, 1)[3:], _THREE_LEVELS, axis=2)
        for cells in both
    )
    expected = (
        built.sum(axis=2, keepdims=True) * known / (known.sum(axis=2, keepdims=True) + 1e-300)
    )
    error = _ratio(abs(built - expected).sum() / 2, built.sum())
    yield "education", error, "EDUC" in raked, np.nan, np.nan
    value, reference = (
        _ratio(t[:, 0, 0].sum(), t[:, 0].sum()) - _ratio(t[:, 1, 0].sum(), t[:, 1].sum())
        for t in (built, known)
    )
    yield _against("education_gender_gap", value, reference, "AGE" in raked)


def _households(
    country: str, census: Headcount, anchors: Anchors, raked: Collection[str]
) -> Iterator[Row]:
    counts, households = census.counts, census.counts["households"]
    shares, anchored = counts / households, "AGE" in raked
    if anchors.has(SIZES[0], country):
        gaps = census.sizes / households - anchors.households.loc[country, SIZES].to_numpy(float)
        yield "household_sizes", abs(gaps[:-1]).sum() / 2, "HHSIZE_CAT" in raked, np.nan, np.nan
    for name, statistic, value, used in (
        ("household_size", "size", census.persons.sum() / households, "HHSIZE_CAT" in raked),
        ("female_heads", "female_head", shares["female_heads"], anchored),
        (
            "old_heads",
            "old_headship",
            _ratio(counts["old_heads"], census.persons[65:].sum()),
            anchored,
        ),
        ("households_with_infant", "with_infant", shares["with_infant"], False),
        ("households_with_old", "with_old", shares["with_old"], False),
    ):
        if anchors.has(statistic, country):
            reference = float(anchors.households.at[country, statistic])
            error = abs(value - reference) / (reference if statistic == "size" else 1)
            yield name, error, used, value, reference


def _regions(census: Headcount, anchors: Anchors, used: bool) -> Iterator[Row]:
    counts = pd.DataFrame.from_dict(census.regions, orient="index", columns=["young", "all"])
    known = anchors.regional.reindex(index=counts.index, columns=["popyoung"])["popyoung"] / 100
    gaps = (counts["young"] / counts["all"] - known).dropna()
    if len(gaps) > 1:
        national = np.average(gaps, weights=counts.loc[gaps.index, "all"])
        yield "regional_children", float((gaps - national).abs().mean()), used, np.nan, np.nan
