"""Counts per region in the columns of `GLOPOP_regional_statistics.csv`, and a comparison with it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.readers.tables import read_table
from popweave.world.marginals.shares import normalise, total_variation

_PERSONS, _HEADS = -2, -1  # the last two cells of a tally's row
# By prefix of the columns: the attribute, who is counted, and of which gender alone.
_TABLES: dict[str, tuple[str, int, int | None]] = {
    "INCOME": ("INCOME", _PERSONS, None),
    "WEALTH": ("WEALTH", _PERSONS, None),
    "EDU": ("EDUC", _PERSONS, None),
    "EDUF": ("EDUC", _PERSONS, 0),
    "EDUM": ("EDUC", _PERSONS, 1),
    "AGE": ("AGE", _PERSONS, None),
    "GENDER": ("GENDER", _PERSONS, None),
    "HHTYPE": ("HHTYPE", _HEADS, None),
    "HHSIZE": ("HHSIZE_CAT", _HEADS, None),
    "RURALHH": ("RURAL", _HEADS, None),
    "RURALINDI": ("RURAL", _PERSONS, None),
}


def region_statistics(metadata: Mapping[str, Any], source: int) -> dict[str, Any]:
    """A region's row, from its file's metadata. As published, what is unavailable is 0."""
    summary, tallies = metadata["summary"], metadata["tallies"]
    row = {
        "iso_code": summary["country"],
        "GDLcode": summary["region"],
        "Nr_individuals": summary["persons"],
        "Nr_households": summary["households"],
    }
    for prefix, (name, who, gender) in _TABLES.items():
        if gender is None:
            found = {cells[0]: cells[who] for cells in tallies[name]}
        else:
            found = {c[0]: c[who] for c in tallies[f"{name},GENDER"] if c[1] == gender}
        counts = {code: found.get(code, 0) for code in ATTRIBUTES[name].codes}
        row |= {f"{prefix}_{code}": count for code, count in counts.items()}
        if prefix in ("INCOME", "WEALTH"):
            mean = sum(code * n for code, n in counts.items()) / max(sum(counts.values()), 1)
            row[f"{prefix}_AVG"] = round(mean, 4)
    return row | {"Source": ATTRIBUTES["SOURCE"].labels[source]}


def compare(own: PathLike, published: PathLike, sample: float = 1.0) -> pd.DataFrame:
    """Per region of both tables: the totals, and the total variation between each table's shares.

    Our totals are divided by `sample`. A table that either side lacks is left empty.
    """
    ours, theirs = _read(own), _read(published)
    codes = ours.index.intersection(theirs.index)
    if codes.empty:
        raise InputError(own, f"has no region code that {published} has")
    ours, theirs = ours.loc[codes], theirs.loc[codes]
    found = {"country": ours["iso_code"], "published_source": theirs["Source"]}
    for name, column in (("persons", "Nr_individuals"), ("households", "Nr_households")):
        found[name] = (ours[column] / sample).round().astype("int64")
        found[f"published_{name}"] = theirs[column].astype("int64")
    for prefix in _TABLES:
        a, b = (normalise(side.filter(regex=rf"^{prefix}_\d$")) for side in (ours, theirs))
        found[prefix] = total_variation(a, b).where((a + b).notna().all(axis=1)).round(4)
    return pd.DataFrame(found).rename_axis("region").reset_index()


def summarise_comparison(comparison: pd.DataFrame) -> pd.DataFrame:
    """The mean total variation of each table, by the source that the published regions have."""
    groups = comparison.groupby("published_source")
    means = groups[list(_TABLES)].mean().round(3)
    off = (comparison["published_persons"] / comparison["persons"] - 1).abs() > 0.01
    means.insert(0, "persons off by over 1%", off.groupby(comparison["published_source"]).sum())
    means.insert(0, "regions", groups.size())
    return means.reset_index()


def _read(file: PathLike) -> pd.DataFrame:
    table = read_table(file, ["GDLcode", "Nr_individuals"])
    texts = {name: table.text(name) for name in ("iso_code", "GDLcode", "Source")}
    names = ["Nr_individuals", "Nr_households"]
    names += [f"{p}_{code}" for p, (name, *_) in _TABLES.items() for code in ATTRIBUTES[name].codes]
    numbers = {name: table.numbers(name, negative=False) for name in names}
    return pd.DataFrame(texts | numbers).set_index("GDLcode")
