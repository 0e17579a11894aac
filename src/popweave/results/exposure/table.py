"""The table that `expose` gives, and what must be said beside it."""

import logging
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.results.exposure.counts import Counted
from popweave.results.exposure.layers import ANNUAL, Layer, Layers
from popweave.results.question import ZONE
from popweave.results.zones.zones import Zones

log = logging.getLogger(__name__)

COUNTED = ["persons", "households", "dry", "uncovered"]
OWN_COLUMNS = ["hazard", "above", "return_period", *COUNTED, "rate", "damage"]
_NOTABLE = 0.01  # the share of persons by which the maps of return periods may differ unremarked


def exposure_table(
    counted: Sequence[Counted], layers: Layers, keys: list[str], zones: Zones | None = None
) -> pd.DataFrame:
    """A row for each layer and each combination of the `keys`."""
    first = ["hazard", "above", *(["return_period"] if layers.has_annual else [])]
    columns = [*first, *keys, *COUNTED, "rate", *(["damage"] if layers.has_damage else [])]
    if not counted:
        return pd.DataFrame(columns=columns)
    groups, persons, households = _summed(counted, keys)
    if zones:  # a zone gets no row for a group of which it has nobody
        kept = np.maximum(persons[-1], households[-1]).round(3) > 0
        groups, persons, households = groups[kept], persons[:, kept], households[:, kept]
    parts = []
    for layer in layers.items:
        exposed, covered = persons[layer.exposed], persons[layer.covered]
        found = [exposed, households[layer.exposed], covered - exposed, persons[-1] - covered]
        sums = dict(zip(COUNTED, found, strict=True))
        if layer.damage is not None:
            sums["damage"] = households[layer.damage]
        part = groups.assign(
            **{name: values.round(3).clip(0) + 0.0 for name, values in sums.items()}
        )
        part["rate"] = (
            (exposed / np.where(covered.round(3) > 0, covered, np.nan)).round(6).clip(0, 1)
        )
        if zones:
            part = zones.listed(part, zeros=list(sums) if keys == [ZONE] else [])
        parts.append(
            part.assign(hazard=layer.hazard, above=layer.above, return_period=layer.return_period)
        )
    return pd.concat(parts, ignore_index=True)[columns]


def _summed(
    counted: Sequence[Counted], keys: list[str]
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The distinct groups in order, and their `persons` and `households` as in `Counted`."""
    lengths = [len(part.keys) for part in counted]
    rows = pa.concat_tables(
        [part.keys for part in counted], promote_options="permissive"
    ).to_pandas()
    rows["COUNTRY"] = np.array([part.region.country for part in counted], object).repeat(lengths)
    rows["REGION"] = np.array([part.region.code for part in counted], object).repeat(lengths)
    grouped = rows.groupby(keys, dropna=False)
    group, groups = grouped.ngroup().to_numpy(), grouped.size().index.to_frame(index=False)
    persons, households = (
        np.array([np.bincount(group, row, len(groups)) for row in np.hstack(sums)])
        for sums in zip(*((part.persons, part.households) for part in counted), strict=True)
    )
    return groups, persons, households


def check_coverage(counted: Sequence[Counted], layers: Layers) -> None:
    """Warn of maps that reach nobody, and of return periods that do not fit their maps."""
    persons = sum((part.persons.sum(axis=1) for part in counted), np.zeros(layers.rows + 1))
    if not counted or (persons[-1] and not persons[:-1].any()):
        log.warning("the hazard lies far from every region; is its CRS right?")
    if not layers.has_annual:
        return
    lowest = [layer for layer in layers.items if layer.exposed == layer.covered + 1]
    maps = sorted(lowest[:-1], key=lambda layer: layer.return_period)
    for frequent, rare in pairwise(maps):
        if persons[rare.exposed] < (1 - _NOTABLE) * persons[frequent.exposed]:
            log.warning(
                f"{_period(rare)} exposes fewer people than {_period(frequent)}; "
                "are the return periods in the order of the hazards?"
            )
    if np.ptp([persons[layer.covered] for layer in maps]) > _NOTABLE * persons[-1]:
        log.warning(
            f"the maps do not cover the same people, and in the rows {ANNUAL!r} a map adds nothing "
            "where it is silent. If their nodata is dry land, say so with --ignore nodata"
        )


def _period(layer: Layer) -> str:
    return f"{layer.hazard} ({layer.return_period:g} years)"


def annual_note(return_periods: Sequence[float]) -> str:
    return (
        "The annual figures join the maps by trapezoids over their yearly chances. Events rarer "
        f"than once in {max(return_periods):g} years count as that map, and those more frequent "
        f"than once in {min(return_periods):g} years count as nothing."
    )
