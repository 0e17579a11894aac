"""What is known of every region, to predict its shares from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from popweave.core.attributes import ATTRIBUTES
from popweave.world.anchors import raking
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.households import MEMBERS, TYPES
from popweave.world.anchors.persons import narrow_primary
from popweave.world.anchors.regional import DECADES, PREDICTORS
from popweave.world.anchors.sizes import by_size_class
from popweave.world.marginals.shares import normalise
from popweave.world.regions import kriging
from popweave.world.regions.countries import nations
from popweave.world.regions.development import INDICATORS

_PUPILS = np.array([0.8, 0.08, 0.12, 0, 0])  # the levels of those aged 5 to 14, roughly


@dataclass(frozen=True)
class Evidence:
    """Which of the sources that only some countries have may be used."""

    regional: bool = False
    households: bool = False


def evidence_of(regions: pd.DataFrame, anchors: Anchors | None) -> pd.Series:
    """What each region has."""
    if anchors is None:
        return pd.Series([Evidence()] * len(regions), regions.index)
    nation = nations(regions)
    counted = nation.map({code: anchors.has("size", code) for code in nation.unique()})
    described = anchors.regional.reindex(columns=PREDICTORS).dropna(how="all").index
    pairs = zip(regions.index.isin(described), counted, strict=True)
    return pd.Series([Evidence(bool(a), bool(b)) for a, b in pairs], regions.index)


class Predictors:
    """`levels` tell countries apart, and `gaps` the regions of a country. Both are standardised."""

    def __init__(self, regions: pd.DataFrame, anchors: Anchors | None, evidence: Evidence) -> None:
        self.regions, self.anchors, self.evidence = regions, anchors, evidence
        self.nation, self.people = nations(regions), regions["urban"] + regions["rural"]
        own = regions[["rural_share", *INDICATORS]].astype(float)
        own["gnic"] = np.log(own["gnic"].clip(lower=1e-3))
        levels = [self._of_nation(own), pd.get_dummies(regions["continent"], dtype=float)]
        gaps = [own - levels[0]]
        if anchors:
            levels += [np.sqrt(self.national(name)) for name in ("AGE", "GENDER", "EDUC")]
        if anchors and evidence.households:
            rows = anchors.households[["size", "female_head", *MEMBERS, *TYPES]]
            levels += [np.sqrt(self._by_region(rows)), np.sqrt(self.national("HHSIZE_CAT"))]
        if anchors and evidence.regional:
            roots = np.sqrt(self._indicators)
            gaps.append(roots - self._of_nation(roots))
            levels.append(self._of_nation(roots)[["hhsize", "iwi", "edyr25", "popyoung"]])
        self.levels, self.gaps = (
            kriging.standardised(pd.concat(parts, axis=1, ignore_index=True))
            for parts in (levels, gaps)
        )
        self.places = kriging.on_globe(regions)
        self.country = pd.factorize(regions["country"])[0]

    def national(self, attribute: str, family: str = "") -> pd.DataFrame:
        """The shares that the anchors give each region's country, or NaN."""
        codes, anchors = ATTRIBUTES[attribute].codes, self.anchors
        rows = pd.DataFrame(columns=codes, dtype=float)
        if anchors and attribute in ("AGE", "GENDER", "EDUC"):
            persons = normalise(anchors.population)
            cells = persons.to_numpy(float).reshape(len(persons), -1, 2)
            if attribute == "EDUC":
                levels = _within_cells(anchors.education.reindex(persons.index), cells.shape)
                broad = persons.index.isin(anchors.broad_primary) & (family == "dhs")
                levels[broad] = narrow_primary(levels[broad])
                levels[:, 1:3] = _PUPILS
                values = np.einsum("cag,cage->ce", cells, levels)
            else:
                values = raking.by_class(cells).sum(axis=2 if attribute == "AGE" else 1)
            rows = pd.DataFrame(values, persons.index, codes)
        elif anchors and attribute == "HHSIZE_CAT" and self.evidence.households:
            rows = by_size_class(anchors.households.dropna(subset="size"))
        return self._by_region(rows)

    def expected(self, attribute: str) -> pd.DataFrame:
        """The nation's shares, shifted by what the region's indicators say directly."""
        shares = self.national(attribute)
        if not (self.anchors and self.evidence.regional):
            return shares
        own = self._indicators
        if attribute == "AGE":
            decades = own[DECADES].to_numpy()
            halves = (decades[:, :6] + decades[:, 1:7]) / 2
            classes = pd.DataFrame(
                np.column_stack([decades[:, 0], halves, own["popold"]]), own.index
            )
            shares = normalise(shares * self._relative(classes + 0.1).to_numpy())
            young = shares[[1, 2]].sum(axis=1)
            wanted = self.national("AGE")[[1, 2]].sum(axis=1)
            wanted = (wanted * self._relative(own[["popyoung"]])["popyoung"]).clip(0.01, 0.7)
            shares[[1, 2]] = shares[[1, 2]].mul(wanted / (1 - wanted) * (1 - young) / young, axis=0)
        elif attribute == "HHSIZE_CAT" and self.evidence.households:
            rows = self._by_region(self.anchors.households).dropna(subset="size")
            rows["size"] *= self._relative(own[["hhsize"]])["hhsize"]
            shares = by_size_class(rows).reindex(shares.index)
        return normalise(shares)

    @cached_property
    def _indicators(self) -> pd.DataFrame:
        assert self.anchors
        return self.anchors.regional.reindex(index=self.regions.index, columns=PREDICTORS)

    def _by_region(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.reindex(self.nation).set_axis(self.regions.index).astype(float)

    def _of_nation(self, values: pd.DataFrame) -> pd.DataFrame:
        """The mean over the people of each region's country."""
        weights = values.notna().mul(self.people.fillna(0) + 1e-9, axis=0)
        sums, total = (t.groupby(self.nation).transform("sum") for t in (values * weights, weights))
        return sums / total.where(total > 0)

    def _relative(self, values: pd.DataFrame) -> pd.DataFrame:
        return (values / self._of_nation(values)).fillna(1)


def _within_cells(education: pd.DataFrame, shape: tuple[int, ...]) -> np.ndarray:
    cells = education.to_numpy(float).reshape(*shape, 5)
    return np.asarray(cells / (cells.sum(axis=3, keepdims=True) + 1e-300))
