"""Options that several commands share."""

import argparse
from typing import TYPE_CHECKING, Any, TypeAlias

from popweave.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from popweave.results.zones.zones import Zones

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_LISTED: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
_SHARED: dict[str, dict[str, Any]] = {
    "by": {"help": "columns to count by, such as COUNTRY,AGE,GENDER", **_LISTED},
    "where": {"help": "only who matches, such as AGE_YEARS=0-14 GENDER=female", **_LISTED},
    "cut": {"help": "classes for a number in --by, such as DOLLARS=3,4.2", **_LISTED},
    "mean": {"help": "columns to add the mean of, such as DOLLARS", **_LISTED},
    "series": {"help": "ask every year of the series", "action": "store_true"},
    "zones": {"help": "a file of polygons to count by, such as your districts"},
    "id-column": {"help": "the column that names the zones; by default their row numbers"},
    "zones-layer": {"help": "the layer of the zones, if their file has several"},
}


def add_results(command: argparse.ArgumentParser, *shared: str) -> None:
    """The options of every question, and those of `_SHARED` that this one takes."""
    command.add_argument("--results", required=True, help="the run's folder, such as results/demo")
    for name in ("country", "region"):
        command.add_argument(f"--{name}", help=f"only these {name} codes", **_LISTED)
    command.add_argument("--labels", action="store_true", help="write labels and names")
    for name in (*shared, *(["id-column", "zones-layer"] if "zones" in shared else [])):
        command.add_argument(f"--{name}", **_SHARED[name])


def selection(options: argparse.Namespace) -> dict[str, Any]:
    """The options of `add_results` as the keywords of a question. Lists may be given as `A,B`."""
    given = vars(options)
    keywords: dict[str, Any] = {name: given[name] for name in ("labels", "series") if name in given}
    for name in ("country", "region", "by", "mean"):
        if given.get(name):
            keywords[name] = ",".join(given[name]).split(",")
    for name, example in (("where", "AGE_YEARS=0-14"), ("cut", "DOLLARS=3,4.2")):
        if given.get(name):
            keywords[name] = by_column(f"--{name}", given[name], example)
    if "cut" in keywords:
        keywords["cut"] = {name: edges.split(",") for name, edges in keywords["cut"].items()}
    if "zones" in given and (zones := _open_zones(options)):
        keywords["zones"] = options.zones = zones  # `write_out` needs their shapes
    return keywords


def _open_zones(options: argparse.Namespace) -> "Zones | None":
    if options.zones:
        from popweave.results.zones.zones import Zones

        return Zones(options.zones, options.id_column, options.zones_layer)
    if options.id_column or options.zones_layer:
        raise InputError("--id-column" if options.id_column else "--zones-layer", "needs --zones")
    if wants_shapes(options):
        raise InputError(options.out, "would hold the shapes of zones, so it needs --zones")
    return None


def wants_shapes(options: argparse.Namespace) -> bool:
    return str(options.out).lower().endswith(".gpkg")


def by_column(flag: str, words: list[str], example: str) -> dict[str, str]:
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
        "--out",
        required=True,
        type=_table_name,
        help="the .csv, .parquet or .xlsx file to write; with --zones, a .gpkg has their shapes",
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

    if wants_shapes(options) and getattr(options, "zones", None):
        table = options.zones.with_shapes(table)
    write_table(options.out, table)
