"""Commands that ask a finished run who lives where."""

import argparse

from popweave.cli.options import Commands, add_out, add_results, selection, write_out


def add_commands(commands: Commands) -> None:
    wet = commands.add_parser("expose", help="count who lives under a hazard, such as a flood")
    add_results(wet, "by")
    wet.add_argument("--hazard", required=True, nargs="+", help="rasters, or files of polygons")
    wet.add_argument("--above", nargs="+", default=0, help="thresholds, such as 0.1,1; default 0")
    for name, meaning in (
        ("ignore", "mean no hazard, such as --ignore=-9999,999; or the word nodata"),
        ("uncovered", "mean unknown"),
        ("accept", "are true, though they look like marks"),
    ):
        wet.add_argument(
            f"--{name}", nargs="+", action="extend", default=[], help=f"values that {meaning}"
        )
    wet.add_argument("--band", help="one band of the rasters; by default each is a hazard")
    wet.add_argument("--layer", help="the layer of polygons, if the file has several")
    add_out(wet)
    wet.add_argument("--raster", help="a GeoTIFF to write, of the exposed persons in each cell")
    wet.add_argument("--plot", "--map", help="a .png, .pdf or .svg file to draw the map in")
    wet.set_defaults(action=_expose)

    count = commands.add_parser("aggregate", help="count a placed population in other polygons")
    within = commands.add_parser("within", help="list the households inside polygons")
    add_results(count, "by", "where", "cut")
    add_results(within, "where")
    for query in (count, within):
        query.add_argument("--layer", help="the layer, if the file has several")
        query.add_argument("--polygons", required=True, help="in any format that GDAL reads")
        query.add_argument(
            "--spread", action="store_true", help="spread households over their cell"
        )
    count.add_argument("--id-column", help="the polygons' names; by default their row numbers")
    add_out(count)
    count.set_defaults(action=_aggregate)
    within.add_argument("--columns", nargs="+", default=[], help="columns to add, such as INCOME")
    add_out(within)
    within.set_defaults(action=_within)


def _expose(options: argparse.Namespace) -> None:
    from popweave.results.exposure.expose import expose

    names = "above", "ignore", "uncovered", "accept", "band", "layer", "raster", "plot"
    settings = {name: getattr(options, name) for name in names} | selection(options)
    table = expose(options.results, options.hazard, **settings)
    write_out(options, table)
    for (hazard, above), own in table.groupby(["hazard", "above"], dropna=False, sort=False):
        exposed, homes, dry, unknown = own[["persons", "households", "dry", "uncovered"]].sum()
        print(
            f"{hazard}{f' above {above:g}' * (above == above)}: {exposed:,.0f} persons exposed in "
            f"{homes:,.0f} households, {dry:,.0f} dry, {unknown:,.0f} not covered"
        )
    print(f"Regions near the hazard: {table['REGION'].nunique():,}; see {options.out}")
    if table.attrs["expected"]:
        print(
            "Within a region's urban or rural part, all kinds of household are spread alike. "
            "So these counts cannot show that the poor live nearer the hazard."
        )


def _aggregate(options: argparse.Namespace) -> None:
    from popweave.results.query import aggregate

    counts = aggregate(
        options.results,
        options.polygons,
        options.id_column,
        spread=options.spread,
        layer=options.layer,
        **selection(options),
    )
    write_out(options, counts)
    outside = counts.loc[counts["zone"] == "", "persons"].sum()
    print(f"{counts['persons'].sum():,} persons, {outside:,} in no polygon; see {options.out}")


def _within(options: argparse.Namespace) -> None:
    from popweave.results.query import households_in

    found = households_in(
        options.results,
        options.polygons,
        ",".join(options.columns),
        options.spread,
        layer=options.layer,
        **selection(options),
    )
    write_out(options, found)
    print(f"{found['persons'].sum():,} persons in {len(found):,} households; see {options.out}")
