"""Indicators of regions, in the layout of the Global Data Lab's Area Database."""

from collections.abc import Sequence

import pandas as pd
from rapidfuzz import fuzz

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.readers.tables import read_table
from popweave.world.regions import columns
from popweave.world.regions.names import simplify

DECADES = ["age09", *(f"age{n}0{n}9" for n in range(1, 9)), "age90hi"]  # percent of the region
PREDICTORS = ["popyoung", "popold", *DECADES, "hhsize", "iwi", "edyr25", "womedyr25", "menedyr25"]
# Percent at school, of those aged 6 to 8, 9 to 11, and so on to 21 to 23.
ATTENDANCE = ["lprimary", "uprimary", "lsecondary", "usecondary", "ltertiary", "utertiary"]
# Percent of women who work, and of the women and the men who work, percent in farming.
WOMEN_WORKING, FARMING = "workwom", ["wagri", "hagri"]
_PERCENTAGES = [*ATTENDANCE, WOMEN_WORKING, *FARMING]
INDICATORS = [*PREDICTORS, *_PERCENTAGES]
_YEARS = 15  # an older pattern says little of today's
_ALIKE = 75  # of 100, for two spellings of a region's name


def read_indicators(files: Sequence[PathLike], names: pd.Series, year: int) -> pd.DataFrame:
    """A row per region of `names`, from its country's survey that is nearest to `year`.

    GDL reuses codes between versions, so a code that a file gives another name is left out.
    """
    codes = pd.Series(names.index, names.index.str.lower())
    codes = codes[~codes.index.duplicated()]
    parts, others = [pd.DataFrame(columns=["region", "year", "indicator", "value"])], set()
    for file in files:
        table = read_table(file, [*columns.CODE, "year", "name", *INDICATORS])
        region = table.text(table.column(*columns.CODE), required=True).str.lower().map(codes)
        given = [name for name in INDICATORS if table.find(name)]
        if table.find("name"):
            pairs = zip(region.dropna(), table.text("name")[region.notna()], strict=True)
            others |= {code for code, name in pairs if not _same(code, names[code], name)}
        elif not given:
            raise InputError(table.source, f"has none of the columns {some(INDICATORS, 30)}")
        if len(names) and region.isna().all():
            table.say("has no code of this run's regions, and is not used")
        when = table.year(column) if (column := table.find(*columns.YEAR)) else year
        for name in given:
            values = table.numbers(name, missing=True, negative=False)
            if name in _PERCENTAGES:
                table.refuse(values > 100, name, "is above 100, and so is no percentage")
            if name in (*_PERCENTAGES, "popyoung", "age09") and 0 < values.max() <= 1:
                raise InputError(table.source, f"has shares in {name!r}; multiply them by 100")
            cells = {"region": region, "year": when, "indicator": name, "value": values}
            parts.append(part := pd.DataFrame(cells).dropna())
            keys = part[["region", "year"]]
            twice = keys.duplicated() & ~part.duplicated() & (not table.pinned)
            table.refuse_twice(twice, keys, name, "is a second value for its region and year")
    rows = pd.concat(parts[::-1], ignore_index=True)
    rows["gap"] = (rows["year"].astype(float) - year - 0.1).abs()
    rows = rows[(rows["gap"] <= _YEARS) & ~rows["region"].isin(others)]
    rows = rows.sort_values("gap", kind="stable").drop_duplicates(["region", "indicator"])
    found = rows.pivot(index="region", columns="indicator", values="value")
    return found.reindex(columns=INDICATORS).astype(float).rename_axis(columns=None)


def _same(code: str, ours: str, theirs: str) -> bool:
    """A region that has no name but its code cannot be checked."""
    a, b = simplify(ours), simplify(theirs.split(" - ", 1)[-1])
    return ours == code or max(fuzz.token_set_ratio(a, b), fuzz.ratio(a, b)) >= _ALIKE
