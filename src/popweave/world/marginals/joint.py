"""Joint tables and tables of households, of nations or of regions, as targets for each region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from popweave.controls.scheme import JOINT, Scheme
from popweave.core.attributes import ATTRIBUTES, Level
from popweave.core.errors import InputError
from popweave.fit.ipf import Margin, ipf

_TYPICAL_SIZES = np.array([1, 2, 3.5, 5.4, 8, 13])  # of the classes of HHSIZE_CAT


@dataclass(frozen=True)
class Joint:
    """`counts` has a row per country or region, and a column per cell; the last attribute runs
    fastest. A cell is NaN where the table does not cover it, as for children in one of adults."""

    level: Level
    attributes: tuple[str, ...]
    counts: pd.DataFrame
    source: str = ""

    @property
    def name(self) -> str:
        return "households by " * (self.level == "household") + JOINT.join(self.attributes)

    @property
    def scheme(self) -> Scheme:
        texts = tuple(tuple(map(str, cell)) for cell in cells(self.attributes))
        return Scheme(self.name, self.level, "zone", self.attributes, texts, source=self.source)

    def margin(self, attribute: str) -> pd.DataFrame:
        """The counts by one attribute, of the rows that cover everybody."""
        codes = np.array(cells(self.attributes))[:, self.attributes.index(attribute)]
        return self.counts.dropna().T.groupby(codes).sum().T


def cells(attributes: Sequence[str]) -> list[tuple[int, ...]]:
    return list(product(*(ATTRIBUTES[name].codes for name in attributes)))


def of_regions(
    table: Joint, shares: Mapping[str, pd.DataFrame], people: pd.Series, country: pd.Series
) -> pd.DataFrame:
    """A table of countries shared out over their regions, whose one-way `shares` count persons.

    A table of persons gives the odds, and the regions' own tables hold. One of households is met.
    """
    parts, codes = [table.counts[:0]], np.array(cells(table.attributes))
    for name, own in people.index.groupby(country).items():
        if name not in table.counts.index:
            continue
        national, persons = table.counts.loc[name].to_numpy(), people[own].to_numpy()[:, None]
        covered = ~np.isnan(national)
        groups = np.where(covered, np.arange(len(national)), -1)
        margins = [Margin(np.nan_to_num(national), groups, shares=table.level == "person")]
        start = persons * np.ones(len(national))
        sizes = _known(shares, "HHSIZE_CAT", own)
        if table.level == "household":
            if covered.all():
                check_households(table.source, str(name), national.sum(), persons.sum())
            if "HHSIZE_CAT" not in table.attributes and sizes is not None:
                start = start * (sizes @ (1 / _TYPICAL_SIZES))[:, None]
        else:
            margins.append(Margin(persons * 1.0))
        for attribute, column in zip(table.attributes, codes.T, strict=True):
            known, position = _known(shares, attribute, own), column - column.min()
            if known is not None:
                start = start * (known[:, position] + 1e-12)
            if known is not None and table.level == "person":
                cell = np.arange(len(own))[:, None] * known.shape[1] + position
                margins.append(Margin((persons * known).ravel(), cell))
        parts.append(pd.DataFrame(np.where(covered, ipf(start, margins), np.nan), own))
    return pd.concat(parts)


def _known(shares: Mapping[str, pd.DataFrame], name: str, codes: pd.Index) -> np.ndarray | None:
    present = name in shares and codes.isin(shares[name].index).all()
    return shares[name].loc[codes].to_numpy() if present else None


def check_households(source: str, country: str, households: float, persons: float) -> None:
    if not households <= persons <= 30 * households:
        cause = f"{households:,.0f} households cannot hold its {persons:,.0f} persons"
        raise InputError(source, cause, country)
