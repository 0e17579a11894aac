"""The zones and the areas above them, and which rows of each table are about them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from popweave.config.areas import Counts, ZoneTable
from popweave.controls.plausible import doubt_equal_totals
from popweave.controls.sources import Sources, codes, headers, recognise
from popweave.controls.subtotals import total_rows
from popweave.controls.tables import ALL, CountTable, read_counts, without_area_totals
from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError, Problems, some
from popweave.core.guesses import say_guess


def read_areas(
    zones: ZoneTable | None, specs: Sequence[Counts], sources: Sources, flat: bool = False
) -> tuple[pd.DataFrame, list[CountTable]]:
    """Each zone's code at every level, in the order of the codes, and the tables about them.

    If the zones are `flat`, with nothing above them, then `all` is a name like any other.
    """
    problems, tables, listed = Problems(), list[CountTable](), None
    with problems.gather():
        listed = _read_zones(zones, sources) if zones else None
    for spec in specs:
        with problems.gather():
            tables += read_counts(spec, sources, flat)
    problems.raise_any()
    if not zones and all(table.scheme.area == ALL for table in tables):  # one zone, with no code
        tables = [replace(table, scheme=replace(table.scheme, area="zone")) for table in tables]
    areas = _listed_zones(tables) if listed is None else listed
    areas = _without_sums(areas, tables, drop=listed is None and not flat)
    areas = areas.assign(**{ALL: ALL}).set_index("zone", drop=False).rename_axis(None).sort_index()
    names = [GROUP_QUARTERS]  # a table's name is that of its column in the coded seed
    for position, table in enumerate(tables):
        scheme = table.scheme
        options = [f"{scheme.name} ({w})" for w in (f"{scheme.level}s", scheme.area, position)]
        names.append(next(name for name in [scheme.name, *options] if name not in names))
        with problems.gather():
            table = _about(table, areas[scheme.area].unique())
            tables[position] = replace(table, scheme=replace(scheme, name=names[-1]))
    problems.raise_any()
    return areas, tables


def _about(table: CountTable, known: Sequence[str]) -> CountTable:
    """The rows of these areas, in their spelling."""
    index, source = recognise(table.counts.index.to_series(), known), table.scheme.source
    if index.isna().all():
        cause = f"has none of the zones' codes: it has {index.index[0]!r}, they have {known[0]!r}"
        raise InputError(source, cause)
    for code in index[index.notna() & index.duplicated()]:
        raise InputError(source, f"spells the {table.scheme.area} {code!r} in two ways")
    spelt = index.dropna().to_dict()
    faults = {(spelt[code], c): fault for (code, c), fault in table.faults.items() if code in spelt}
    counts = table.counts.set_axis(index)[index.notna().to_numpy()]
    return replace(table, counts=counts, faults=faults)


def _read_zones(spec: ZoneTable, sources: Sources) -> pd.DataFrame:
    columns = {"zone": spec.column} | spec.parents
    table = sources.rows(spec, [name for column in columns.values() for name in headers(column)])
    table = without_area_totals(table, headers(spec.column), list(spec.where))
    areas = pd.DataFrame({area: codes(table, column) for area, column in columns.items()})
    areas = areas.drop_duplicates()
    table.refuse(areas["zone"].duplicated(), headers(spec.column)[-1], "lies in two parent areas")
    return areas


def _without_sums(areas: pd.DataFrame, tables: Sequence[CountTable], drop: bool) -> pd.DataFrame:
    """A zone that is the sum of others would be built twice. One that the user named stays."""
    for table in [t for t in tables if t.scheme.area == "zone" and not (t.mean or t.shares)][:1]:
        counts = table.counts[table.counts.index.isin(areas["zone"])]
        totals, sums = list(counts.index[total_rows(counts.to_numpy())]), counts.sum(axis=1)
        doubt_equal_totals(table.scheme.source, sums, least=5)
        if totals and drop:
            say_guess(table.scheme.source, f"left out {some(totals)}, as totals of other zones")
            return areas[~areas["zone"].isin(totals)]
        if len(sums) > 3 and sums.max() > 50 and abs(2 - sums.sum() / sums.max()) <= 1e-4:
            totals = totals or [sums.idxmax()]
        if totals:
            cause = f"{some(map(repr, totals))} has as many as other zones together"
            say_guess(table.scheme.source, f"{cause}. If it is their total, take it out.")
    return areas


def _listed_zones(tables: Sequence[CountTable]) -> pd.DataFrame:
    """Those of the first table, or of the first file if that holds several."""
    own = [table for table in tables if table.scheme.area == "zone"]
    first = [t for t in own if t.optional and t.scheme.source == own[0].scheme.source]
    listed = [code for table in [own[0], *first] for code in table.counts.index]
    return pd.DataFrame({"zone": list(dict.fromkeys(listed))})
