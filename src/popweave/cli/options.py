"""Options that several commands share."""

import argparse
from typing import TYPE_CHECKING, Any, TypeAlias

from popweave.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_LISTED: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
_SHARED: dict[str, dict[str, Any]] = {
    "by": {"help": "columns to count by, such as COUNTRY,AGE,GENDER", **_LISTED},
    "where": {"help": "only who matches, such as AGE_YEARS=0-14 GENDER=female", **_LISTED},
    "cut": {"help": "classes for a number in --by, such as DOLLARS=3,4.2", **_LISTED},
    "mean": {"help": "columns to add the mean of, such as DOLLARS", **_LISTED},
    "series": {"help": "ask every year of the series", "action": "store_true"},
}


def add_results(command: argparse.ArgumentParser, *shared: str) -> None:
    """The options of every question, and those of `_SHARED` that this one takes."""
    command.add_argument("--results", required=True, help="the run's folder, such as results/demo")
    for name in ("country", "region"):
        command.add_argument(f"--{name}", help=f"only these {name} codes", **_LISTED)
    command.add_argument("--labels", action="store_true", help="write labels and names")
    for name in shared:
        command.add_argument(f"--{name}", **_SHARED[name])


def selection(options: argparse.Namespace) -> dict[str, Any]:
    """The options of `add_results` as the keywords of a question. Lists may be given as `A,B`."""
    given = vars(options)
    keywords = {name: given[name] for name in ("labels", "series") if name in given}
    for name in ("country", "region", "by", "mean"):
        if given.get(name):
            keywords[name] = ",".join(given[name]).split(",")
    for name, example in (("where", "AGE_YEARS=0-14"), ("cut", "DOLLARS=3,4.2")):
        if given.get(name):
            keywords[name] = _by_column(f"--{name}", given[name], example)
    if "cut" in keywords:
        keywords["cut"] = {name: edges.split(",") for name, edges in keywords["cut"].items()}
    return keywords


def _by_column(flag: str, words: list[str], example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, sign, value = word.partition("=")
        if not (name and sign) or name[-1] in "<>!":
            raise InputError(flag, f"takes COLUMN=VALUE, such as {example}, and got {word!r}")
        if name in found:
            raise InputError(flag, f"names {name} twice; give all its values at once")
        found[name] = value
    return found


def add_out(command: argparse.ArgumentParser) -> None:
    """`--out` for a table. A name of another format is refused before the work starts."""
    command.add_argument(
        "--out", required=True, type=_table_name, help="the .csv, .parquet or .xlsx file to write"
    )


def _table_name(path: str) -> str:
    from popweave.files.output.answers import check_table_name

    try:
        check_table_name(path)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return path


def write_out(options: argparse.Namespace, table: "pd.DataFrame") -> None:
    from popweave.files.output.answers import write_table

    write_table(options.out, table)
