"""Commands that ask a finished run who lives where."""

import argparse

from popweave.cli.options import Commands, add_out, add_results, selection, write_out


def add_commands(commands: Commands) -> None:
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
