"""Tables that have a row per region: totals, census counts and published marginals."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from popweave.config.areas import Counts
from popweave.config.inputs import RegionalTable
from popweave.controls.columns import area_column
from popweave.controls.defaults import default_codes
from popweave.controls.plausible import doubt_equal_totals, doubt_far_totals
from popweave.controls.scheme import JOINT
from popweave.controls.sources import recognise, rows_where
from popweave.controls.subtotals import total_rows
from popweave.controls.tables import CountTable, long_counts, wide_counts
from popweave.core import limits
from popweave.core.csvfile import unescape, write_csv
from popweave.core.errors import InputError, Problems, some
from popweave.core.files import PathLike, file_name
from popweave.core.guesses import say_guess
from popweave.files.readers.pinned import is_pinned
from popweave.files.readers.tables import Table, read_table
from popweave.world.regions import columns, headers
from popweave.world.regions.names import draft_crosswalk, link

log = logging.getLogger(__name__)
_URBAN, _RURAL = ("urban", "urbanpop"), ("rural", "ruralpop")


def read_totals(file: PathLike) -> pd.DataFrame:
    """`country, name, shdi, urban, rural` by region code."""
    table = read_table(file, [*columns.CODE, *_URBAN, *_RURAL])
    code_column = table.column(*columns.CODE)
    codes = table.text(code_column, required=True).map(unescape)
    table.refuse(codes.duplicated(), code_column, "appears twice")
    country, name = table.find(*columns.COUNTRY), table.find("name", "region")
    given = table.text(country) if country else codes.where(codes.str.len() == 3, "")
    totals = pd.DataFrame(
        {
            "country": columns.countries(given, codes),
            "name": table.text(name or code_column),
            "shdi": table.numbers("shdi", missing=True) if table.find("shdi") else float("nan"),
            "urban": table.counts(table.column(*_URBAN)),
            "rural": table.counts(table.column(*_RURAL)),
        }
    )
    cause = "has no country; add a column `country` with ISO 3166 codes of three letters"
    table.refuse(totals["country"] == "", code_column, cause)
    table.refuse(totals["shdi"] > 1, "shdi", "is above 1, and so is no SHDI")
    parts = totals["urban"] + totals["rural"]
    limits.PERSONS.check(parts.max(), table.source)
    doubt_equal_totals(table.source, parts)
    if table.find("population"):  # it decides, as the parts may have been rounded
        whole = table.counts("population")
        table.refuse(
            (whole - parts).abs() > 1 + 1e-4 * whole, "population", "is not urban plus rural"
        )
        totals[["urban", "rural"]] = totals[["urban", "rural"]].mul(
            (whole / parts).fillna(1), axis=0
        )
    whole = codes.str.replace(r"^(...)t$", r"\1", regex=True).str.upper() == totals["country"]
    rest = (parts * ~whole).groupby(totals["country"]).transform("sum")
    if (whole := whole & (rest > 0) & ((parts - rest).abs() <= 0.01 * parts)).any():
        table.say(f"left out {some(codes[whole])}, as totals of other regions")
    return totals.set_axis(pd.Index(codes, name="region"))[~whole.to_numpy()]


def read_counts(spec: RegionalTable, attributes: Sequence[str] = ()) -> tuple[Table, pd.DataFrame]:
    """The table, and by region label its counts: a column per category, or one of people."""
    expected = [spec.region_column or "gdlcode", *spec.columns, *spec.where, *columns.CODE]
    table = rows_where(read_table(spec.file, expected, item=spec.item), spec.where)
    table.require(list(spec.columns))
    if table.frame.empty:
        raise InputError(table.source, "has no rows")
    label = _label_column(table, spec)
    table = table.without_totals(table.text(label))
    labels, taken = table.text(label, required=True), [label, *map(table.column, spec.where)]
    if not (spec.times or (attributes and spec.level == "person")):
        table.refuse_percent("; choose rows with `where`")
    entry = Counts(
        file=spec.file, area="region", attribute=["category"], count="n", times=spec.times
    )
    if attributes and labels.duplicated().any() and (long := _category_texts(table, attributes)):
        texts, cells = long
        count = next(iter(spec.columns), None) or headers.people_column(
            table, [*taken, *texts.name]
        )
        kept = texts[texts.isin(list(cells))]
        entry = entry.model_copy(update={"attribute": [texts.name[0]]})
        read = long_counts(entry, table, labels, kept.to_frame(0), count)
        cells = dict(zip(kept.unique(), map(cells.__getitem__, kept.unique()), strict=True))
    else:
        cause = "appears twice (`where` chooses rows, and `region_column` the column of regions)"
        table.refuse_twice(labels.duplicated(), labels.to_frame(), label, cause)
        cells = _cells(table, spec, taken, attributes)
        read = wide_counts(entry, table, labels, {name: [name] for name in cells}, label)
        # A dash beside counts is none. A row of nothing else has no data.
        digits = pd.concat([table.text(name).str.contains(r"\d") for name in cells], axis=1)
        read.counts.loc[~digits.any(axis=1).to_numpy()] = float("nan")
    counts = _by_cell(read, cells, attributes)
    if len(lacking := counts.index[counts.isna().any(axis=1)]):
        say = log.info if attributes else log.warning  # the results record what is imputed
        say(f"{table.source}: not used for {some(lacking)}, as a count is missing")
    if not attributes:
        doubt_equal_totals(table.source, counts.iloc[:, 0])
    return table, counts


def _label_column(table: Table, spec: RegionalTable) -> str:
    if spec.region_column:
        return table.column(spec.region_column)
    if code := table.find(*columns.CODE, "ref_area", "geo"):
        return code
    first = area_column(table, [*spec.columns, *spec.where])
    if first is None:
        raise InputError(table.source, "has no column of regions; name it as `region_column`")
    if len(table.columns) == 2 and not table.is_text(first) and table.is_text(table.columns[1]):
        return table.columns[1]  # the counts come before the names
    return first


def _cells(
    table: Table, spec: RegionalTable, taken: Sequence[str], attributes: Sequence[str]
) -> dict[str, headers.Cell]:
    """The columns that count, each with its category."""
    if attributes and isinstance(spec.columns, dict):
        return headers.given_cells(table.source, spec.columns, attributes)
    if attributes:
        return headers.category_columns(table, taken, attributes, list(spec.columns))
    named = list(spec.columns) or [headers.people_column(table, taken)]
    parts = [sorted(default_codes(name, named).values()) for name in ("GENDER", "RURAL")]
    if len(named) > 1 and not (len(named) == 2 and [0, 1] in parts):
        cause = f"has {len(named)} columns of counts ({some(named)}), not 1"
        raise InputError(table.source, f"{cause}; only the sexes, or urban and rural, are added up")
    return dict.fromkeys(named, ())


def _category_texts(
    table: Table, attributes: Sequence[str]
) -> tuple[pd.Series, dict[str, headers.Cell]] | None:
    """In a table with a row per region and category: each row's category as text, named by the
    columns that hold it, and the cell of each text that counts."""
    found = []
    for attribute in attributes:
        worded = [name for name in table.columns if name and table.columns.count(name) == 1]
        holding = [
            name
            for name in worded
            if (table.find(attribute) == name or not table.parsed(name).notna().all())
            and headers.by_labels(table.source, list(table.text(name).unique()), [attribute])
        ]
        if not holding:
            return None
        found.append(holding[0])
    first, *others = map(table.text, found)
    texts = (first.str.cat(others, sep=JOINT) if others else first).rename(tuple(found))
    cells = headers.by_labels(table.source, list(texts.unique()), attributes)
    return (texts, cells) if cells else None


def _by_cell(
    read: CountTable, cells: dict[str, headers.Cell], attributes: Sequence[str]
) -> pd.DataFrame:
    """A column per category, named by the headers that it adds up. A suppressed count is NaN."""
    problems = Problems()
    for error, suppressed in read.faults.values():
        if not suppressed:
            problems.add(error)
    problems.raise_any()
    counts, sums = read.counts.set_axis(list(cells), axis=1), []
    for cell in headers.all_cells(attributes):
        names = [name for name in cells if cells[name] == cell]
        sums.append(counts[names].sum(axis=1, skipna=False).rename(" + ".join(names)))
    return pd.concat(sums, axis=1).rename_axis(None)


def census_counts(spec: RegionalTable, regions: pd.DataFrame, drafts: PathLike | None) -> pd.Series:
    """People by region code, held against the regions' own totals. A missing count is NaN."""
    counts = by_region(spec, read_counts(spec)[1], regions, drafts).iloc[:, 0]
    if len(unknown := counts.dropna().index.difference(regions.index)):
        cause = f"has unknown codes ({some(unknown, 4)}); for names, set `country`"
        raise InputError(spec.file, cause)
    limits.PERSONS.check(counts.max(), spec.file)
    known = regions["urban"] + regions["rural"]
    other = "the grid" if regions["gridded"].any() else "`totals`"
    doubt_far_totals(spec.file, counts, known, regions["country"], other)
    return counts


def by_region(
    spec: RegionalTable, counts: pd.DataFrame, regions: pd.DataFrame, drafts: PathLike | None
) -> pd.DataFrame:
    """Counts by region code. Rows of one region are added up, and a row of several is split by
    their populations, so the total is kept. Without a `country`, the labels are codes."""
    if spec.country is None:
        codes = recognise(counts.index.to_series(), list(regions.index))
        if codes.isna().all() and counts.shape[1] > 1 and not is_pinned(spec.file):
            say_guess(spec.file, "has no code of this run's regions; for names, set `country`")
        return counts.rename(codes.dropna().to_dict())
    own = regions[regions["country"] == spec.country]
    links = link(counts.index, own["name"], spec.crosswalk)
    if totals := _totals(counts, links.regions):
        say_guess(spec.file, f"left out {some(map(repr, totals))}, as totals of other rows")
        links = link(counts.index.drop(totals), own["name"], spec.crosswalk)
    if links.doubtful:
        cause = f"no certain region of {spec.country} for {some(map(repr, links.doubtful))}"
        if drafts is None:
            raise InputError(spec.file, f"{cause}; name them in a `crosswalk`, which a run drafts")
        draft = Path(drafts, f"{file_name(Path(spec.file).stem)}.csv")
        write_csv(draft, draft_crosswalk(links, own["name"]))
        advice = f"copy {draft}, fill it in, and name it as `crosswalk`"
        raise InputError(spec.file, f"{cause}; {advice}")
    return spread(counts, links.regions, own["urban"] + own["rural"])


def _totals(counts: pd.DataFrame, links: dict[str, list[str]]) -> list[str]:
    """The row of Mexico would be added to its state of that name, and a region's to its parts."""
    counts = counts.loc[[label for label in counts.index if links.get(label) != []]].fillna(0)
    totals = list(counts.index[total_rows(counts.to_numpy())])
    region = pd.Series({label: "+".join(codes) for label, codes in links.items()}, dtype=str)
    for _, own in counts.drop(totals).sum(axis=1).groupby(region):
        if len(own) > 2 and own.min() > 0 and abs(2 * own.max() - own.sum()) <= 1e-4 * own.max():
            totals += [own.idxmax()] * bool(own.max() > 1000)  # small counts add up by chance
    return totals


def spread(counts: pd.DataFrame, links: dict, people: pd.Series) -> pd.DataFrame:
    """Move each row of `counts` to its linked regions, in proportion to their `people`."""
    pairs = pd.DataFrame(
        [(a, b) for a, codes in links.items() for b in codes], columns=["of", "to"]
    )
    size = pairs["to"].map(people).astype(float).fillna(0) + 1e-9
    share = (size / size.groupby(pairs["of"]).transform("sum")).to_numpy()
    moved = counts.loc[pairs["of"]].mul(share, axis=0).set_axis(pairs["to"].to_numpy())
    return moved.groupby(level=0).sum(skipna=False)
