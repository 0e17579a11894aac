"""Tables that have a row per region: totals, census counts and published marginals."""

import logging
import re
from collections.abc import Sequence
from itertools import chain, compress, product
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.config.inputs import RegionalTable
from popweave.controls.classes import whole_span
from popweave.controls.defaults import OLDEST, STARTS, counted_once, default_codes
from popweave.controls.scheme import JOINT
from popweave.controls.sources import recognise
from popweave.controls.subtotals import total_rows
from popweave.core import limits
from popweave.core.attributes import ATTRIBUTES
from popweave.core.csvfile import unescape, write_csv
from popweave.core.errors import InputError, Problems, some
from popweave.core.files import PathLike, file_name
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.words import may_be_total
from popweave.world.regions import columns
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
        log.warning(f"{table.source}: left out {some(codes[whole])}, as totals of other regions")
    return totals.set_axis(pd.Index(codes, name="region"))[~whole.to_numpy()]


def read_counts(spec: RegionalTable, attributes: Sequence[str] = ()) -> tuple[Table, pd.DataFrame]:
    """The table, and by region label its counts: a column per category, or one of people."""
    expected = [spec.region_column or "gdlcode", *spec.columns, *columns.CODE]
    table = read_table(spec.file, expected, item=spec.item)
    table.require(spec.columns)
    label = table.column(spec.region_column) if spec.region_column else table.find(*columns.CODE)
    if not label:  # the first column, unless the counts come before the names
        first, *others = table.columns
        counts_first = first in spec.columns or (len(others) == 1 and not table.is_text(first))
        label = next((name for name in others if counts_first and table.is_text(name)), first)
    table = table.without_totals(table.text(label))
    chosen = _columns(table, spec.columns, label, attributes)
    labels = table.text(label, required=True)
    table.refuse(labels.duplicated(), label, "appears twice")
    # A dash beside counts is none. A row of nothing else has no data.
    problems, read = Problems(), pd.DataFrame()
    for name in chain(*chosen):
        with problems.gather():
            read[name] = table.counts(name, missing=True)
    problems.raise_any()
    known = pd.concat([table.text(n).str.contains(r"\d") for n in read], axis=1).any(axis=1)
    sums = [read[names].sum(axis=1, skipna=False).rename(" + ".join(names)) for names in chosen]
    counts = pd.concat(sums, axis=1).where(known, axis=0)
    if len(lacking := labels[counts.isna().any(axis=1)]):
        say = log.info if attributes else log.warning  # the results record what is imputed
        say(f"{table.source}: not used for {some(lacking)}, as a count is missing")
    return table, counts.set_axis(labels.to_numpy())


def _columns(
    table: Table, named: list[str], label: str, attributes: Sequence[str]
) -> list[list[str]]:
    """The columns of each category: by their headers if those name all, and else by their order."""
    cells = list(product(*(ATTRIBUTES[name].codes for name in attributes)))
    chosen = named or [name for name in table.columns if name and name != label]
    if len(chosen) > len(cells) and not named:
        chosen = [name for name in chosen if not table.is_text(name)] or chosen
    found = _categories(chosen, attributes) if attributes else {}
    if set(found.values()) == set(cells) and all(n in found or may_be_total(n) for n in chosen):
        if len(attributes) == 1 and attributes[0] in STARTS:
            heads = Table(table.source, pd.DataFrame({"header": list(found)}), "column")
            kept = counted_once(
                heads, "header", heads.frame["header"], heads.frame.assign(header=0)
            )
            found = dict(compress(found.items(), kept))
        return [[name for name, own in found.items() if own == cell] for cell in cells]
    if len(chosen) > len(cells) and not named:
        chosen = [name for name in chosen if not may_be_total(name)] or chosen
    if len(chosen) != len(cells):
        cause = f"has {len(chosen)} columns of counts ({some(chosen)}), not {len(cells)}"
        raise InputError(table.source, f"{cause}; name them under `columns`")
    if starts := STARTS.get(JOINT.join(attributes)):
        spans = [own for name in chosen if (own := whole_span(name, starts[0], OLDEST))]
        if any(a < b for a, b in spans) and not {a for a, _ in spans} <= set(starts):
            ours = some(ATTRIBUTES[attributes[0]].labels.values())
            raise InputError(
                table.source, f"has the classes {some(chosen)}, which cannot give {ours}"
            )
    return [[name] for name in chosen]


def _categories(headers: list[str], attributes: Sequence[str]) -> dict[str, tuple[int, ...]]:
    """The codes of the headers that name them, such as `men`, `0-4 x female` or `Male 5-9`."""
    found: dict[str, tuple[Any, ...]] = {}
    if len(attributes) == 1:
        return {name: (code,) for name, code in default_codes(attributes[0], headers).items()}
    for name in headers:
        cuts = [(name[: m.start()], name[m.end() :]) for m in re.finditer(r" x |[ _,:]+", name)]
        for parts in [name.split(JOINT), *cuts, *(cut[::-1] for cut in cuts)]:
            codes = [default_codes(a, [t]).get(t) for a, t in zip(attributes, parts, strict=False)]
            if (
                len(parts) == len(attributes)
                and None not in codes
                and not re.fullmatch(r"[\d _]+", name)
            ):
                found.setdefault(name, tuple(codes))
    return found


def by_region(
    spec: RegionalTable, counts: pd.DataFrame, regions: pd.DataFrame, drafts: PathLike | None
) -> pd.DataFrame:
    """Counts by region code. Rows of one region are added up, and a row of several is split by
    their populations, so the total is kept. Without a `country`, the labels are codes."""
    if spec.country is None:
        codes = recognise(counts.index.to_series(), list(regions.index))
        return counts.rename(codes.dropna().to_dict())
    own = regions[regions["country"] == spec.country]
    links = link(counts.index, own["name"], spec.crosswalk)
    if totals := _totals(counts, links.regions):
        log.warning(f"{spec.file}: left out {some(map(repr, totals))}, as totals of other rows")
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
