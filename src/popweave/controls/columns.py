"""Which columns of a table name its areas and hold its counts, where the config does not say."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

import pandas as pd

from popweave.core.errors import InputError
from popweave.files.readers import roles
from popweave.files.readers.tables import Table
from popweave.files.readers.text import key


def count_columns(table: Table, taken: Collection[str]) -> tuple[list[str], dict[str, str]]:
    """The columns besides those `taken` that may be counts; and those of years and codes, with what
    each is. Columns of text are in neither."""
    counts, others = [], {}
    for name in dict.fromkeys(table.columns):
        if not name or name in taken:
            continue
        if table.columns.count(name) > 1 and roles.describes_rows(name, pd.Series()):
            continue  # a flag beside each count
        if table.is_text(name):
            continue
        if role := _role(table, name):
            others[name] = role
        else:
            counts.append(name)
    return counts, others


def _role(table: Table, name: str) -> str:
    values = pd.Series(dtype=float)
    with suppress(InputError):  # it is raised again if the column is counted
        values = table.parsed(name)
    padded = table.delimiter and table.text(name).str.fullmatch(r"0\d+").any()
    return roles.describes_rows(name, values) or ("a code" if padded else "")


def area_column(table: Table, taken: Collection[str]) -> str | None:
    """The first column that is not `taken`, is no year, and does not just number the rows."""
    used = set(map(key, taken))
    free = [name for name in table.columns if key(name) not in used or not name]
    free = [name for name in free if not (name and roles.names_time(name))]
    if len(free) > 1 and not free[0] and (taken or table.is_text(free[1])):  # as R and pandas do
        numbers = table.parsed("")
        if numbers.iloc[0] <= 1 and (numbers.diff().iloc[1:] == 1).all():
            return free[1]
    return next(iter(free), None)


def left_out(others: dict[str, str]) -> str:
    """The end of a sentence that says which columns were counted."""
    named = ", ".join(f"{name!r} ({role})" if role else repr(name) for name, role in others.items())
    return f", and not {named}" if 0 < len(others) <= 6 else ", and no other" if others else ""


def as_yaml(texts: Iterable[str] | dict[str, str]) -> str:
    """A list or a mapping, as the user can paste it into a config."""

    def quoted(text: str) -> str:
        plain = re.fullmatch(r"\w[\w +.-]*", text) and text != "null"
        return text if plain else "'" + text.replace("'", "''") + "'"

    if isinstance(texts, dict):
        return "{" + ", ".join(f"{quoted(a)}: {quoted(b)}" for a, b in texts.items()) + "}"
    return "[" + ", ".join(map(quoted, texts)) + "]"
