"""Commands that ask a finished run who lives in it."""

import argparse

from popweave.cli.options import Commands, add_out, add_results, selection, write_out


def add_commands(commands: Commands) -> None:
    table = commands.add_parser("tabulate", help="count persons or households by their attributes")
    add_results(table, "by", "where", "cut", "mean", "zones", "series")
    table.add_argument("--level", choices=["person", "household"], default="person")
    add_out(table)
    table.set_defaults(action=_tabulate)


def _tabulate(options: argparse.Namespace) -> None:
    from popweave.results.folder import Results
    from popweave.results.tabulate import tabulate

    results = Results(options.results)
    counts = tabulate(results, level=options.level, **selection(options))
    write_out(options, counts)
    print(
        f"{counts['count'].sum():,.0f} {options.level}s in {len(counts):,} rows; see {options.out}"
    )
    if options.zones:
        print(f"{counts.loc[counts['ZONE'] == '', 'count'].sum():,.0f} of them are in no zone")
    for note in results.sample_notes:
        print(note)
