"""The command `expose`, and the totals that it prints."""

import argparse
from collections.abc import Iterator
from typing import Any

from popweave.cli.options import Commands, add_out, add_results, selection, wants_shapes, write_out

_LISTED: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
_OPTIONS: dict[str, dict[str, Any]] = {
    "above": {"help": "thresholds, such as 0.1,1; by default 0", "nargs": "+", "default": 0},
    "return-periods": {"help": "the years of each hazard, such as 10,100", "nargs": "+"},
    "curve": {"help": "a table of depth and of damage per household"},
    "ignore": {"help": "values that mean no hazard, such as --ignore=-9999; or nodata", **_LISTED},
    "uncovered": {"help": "values that mean unknown", **_LISTED},
    "accept": {"help": "values that are true, though they look like marks", **_LISTED},
    "water": {"help": "permanent water: the hazard's value for it, or a raster or polygons"},
    "band": {"help": "one band of the rasters; by default each is a hazard"},
    "layer": {"help": "the layer of a hazard's polygons, if the file has several"},
    "column": {"help": "the polygons' column of numbers, for --above and --curve"},
    "raster": {"help": "a GeoTIFF to write, of the exposed persons in each cell"},
    "chart": {"help": "a .png, .pdf or .svg file for a chart of the groups or the years"},
    "title": {"help": "the title of the map and of the chart"},
    "colour": {
        "help": "the map shows each cell's persons, or each zone's rate: the default with --zones",
        "choices": ["persons", "rate"],
    },
}
_MOST_COUNTRIES = 10


def add_commands(commands: Commands) -> None:
    command = commands.add_parser("expose", help="count who lives under a hazard, such as a flood")
    add_results(command, "by", "where", "cut", "zones", "series")
    command.add_argument(
        "--hazard", required=True, nargs="+", help="rasters, folders of tiles, or files of polygons"
    )
    add_out(command)
    command.add_argument("--plot", "--map", help="a .png, .pdf or .svg file to draw the map in")
    for name, settings in _OPTIONS.items():
        command.add_argument(f"--{name}", **settings)
    command.set_defaults(action=_expose)


def _expose(options: argparse.Namespace) -> None:
    from popweave.results.exposure.expose import expose

    names = [name.replace("-", "_") for name in ("plot", *_OPTIONS)]
    settings = {name: getattr(options, name) for name in names} | selection(options)
    if wants_shapes(options):  # a zone's shape should not come once for each region
        settings["by"] = ["ZONE", *settings.get("by", [])]
    table = expose(options.results, options.hazard, **settings)
    write_out(options, table)
    if options.region:
        print("In the selected regions:")
    for line in _totals(table.attrs["totals"]):
        print(line)
    if options.zones:
        outside = table[table["ZONE"] == ""].groupby(_layer_keys(table.columns), dropna=False)
        if (most := outside["persons"].sum().max()) >= 0.5:
            print(f"Up to {most:,.0f} of the exposed persons are in no zone")
        print(f"Zones: {options.zones.outside:,}; see {options.out}")
    else:
        print(f"Regions near the hazard: {table['REGION'].nunique():,}; see {options.out}")
    for note in table.attrs["notes"]:
        print(note)


def _layer_keys(columns: Any) -> list[str]:
    """The columns that tell one hazard, threshold and year from another. They come first."""
    return list(columns[: list(columns).index("above") + 1])


def _totals(records: list[dict[str, Any]]) -> Iterator[str]:
    """A line for each hazard and threshold, and below it the countries with the most exposed."""
    import pandas as pd

    from popweave.results.exposure.layers import layer_title
    from popweave.results.names import country_name

    if not records:
        return
    totals = pd.DataFrame(records).astype({"above": float})
    for keys, nations in totals.groupby(_layer_keys(totals.columns), dropna=False, sort=False):
        *period, hazard, above = keys
        title = " ".join(map(str, [*period, layer_title(hazard, above)]))
        if len(nations) == 1:
            name = country_name(nations["COUNTRY"].item())
            yield ", ".join(filter(None, [name, f"{title}: {_figures(nations.iloc[0])}"]))
            continue
        yield f"{title}: {_figures(nations.sum(numeric_only=True))}"
        for _, nation in nations.nlargest(_MOST_COUNTRIES, "persons").iterrows():
            yield f"  {country_name(nation['COUNTRY'])}: {_figures(nation)}"
        if len(nations) > _MOST_COUNTRIES:
            yield f"  and {len(nations) - _MOST_COUNTRIES} more countries; see --by COUNTRY"


def _figures(sums: Any) -> str:
    damage = f", damage {sums['damage']:,.0f}" if "damage" in sums else ""
    return (
        f"{sums['persons']:,.0f} persons exposed in {sums['households']:,.0f} households{damage}, "
        f"{sums['dry']:,.0f} dry, {sums['uncovered']:,.0f} not covered"
    )
