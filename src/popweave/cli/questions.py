"""Commands that ask a finished run who lives in it."""

import argparse

from popweave.cli.options import Commands, add_out, add_results, selection, write_out
from popweave.core.errors import InputError


def add_commands(commands: Commands) -> None:
    table = commands.add_parser("tabulate", help="count persons or households by their attributes")
    add_results(table, "by", "where", "cut", "mean", "zones", "series")
    table.add_argument("--level", choices=["person", "household"], default="person")
    add_out(table)
    table.set_defaults(action=_tabulate)

    matrix = commands.add_parser("contacts", help="count housemates by age: a contact matrix")
    add_results(matrix, "by")
    matrix.add_argument("--ages", help="the classes' first years; by default 0,5,...,80")
    matrix.add_argument("--age-column", help="your own seed's column of ages in years")
    add_out(matrix)
    matrix.add_argument("--plot", help="a .png, .pdf or .svg file to draw the matrices in")
    matrix.set_defaults(action=_contacts)

    model = commands.add_parser("export", help="write the input files of a transport model")
    add_results(model)
    model.add_argument("--format", required=True, choices=["activitysim", "matsim"])
    model.add_argument("--rename", nargs="+", default=[], help="such as AGEP=age HINCP=income")
    model.add_argument("--crs", help="that of MATSim's network; by default the local UTM zone")
    model.add_argument("--out", required=True, help="the folder to write to")
    model.set_defaults(action=_export)


def _tabulate(options: argparse.Namespace) -> None:
    from popweave.results.tabulate import tabulate

    counts = tabulate(options.results, level=options.level, **selection(options))
    write_out(options, counts)
    print(
        f"{counts['count'].sum():,.0f} {options.level}s in {len(counts):,} rows; see {options.out}"
    )
    if options.zones:
        print(f"{counts.loc[counts['ZONE'] == '', 'count'].sum():,.0f} of them are in no zone")


def _contacts(options: argparse.Namespace) -> None:
    from popweave.results.contacts import FIVE_YEARS, contacts

    try:
        ages = [int(year) for year in options.ages.split(",")] if options.ages else FIVE_YEARS
    except ValueError:
        raise InputError("--ages", "must be whole years, such as 0,5,18,65") from None
    table = contacts(options.results, ages, age_column=options.age_column, **selection(options))
    write_out(options, table)
    persons = table["persons"].sum() // max(table["age"].nunique(), 1)
    mean = (table["persons"] * table["contacts"]).sum() / max(persons, 1)
    print(f"{persons:,} persons have {mean:.2f} housemates on average; see {options.out}")
    if options.plot:
        from popweave.results.plots import plot_contacts

        plot_contacts(table, options.plot)


def _export(options: argparse.Namespace) -> None:
    from popweave.results.exports.export import export

    pairs = [word.rpartition("=") for word in options.rename]
    if not all(old and new for old, _, new in pairs):
        raise InputError("--rename", "takes pairs such as AGEP=age")
    settings = {"rename": {old: new for old, _, new in pairs}, "crs": options.crs}
    lacking = export(options.results, options.format, options.out, **settings, **selection(options))
    print(f"Wrote the files for {options.format} in {options.out}")
    if lacking:
        print(f"Your model may also need: {', '.join(lacking)}.")
        print(
            "Name a column that you have with --rename, or add one with the config's `attributes`."
        )
