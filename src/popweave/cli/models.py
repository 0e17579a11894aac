"""Commands that give epidemic and transport models their inputs."""

import argparse
from typing import Any

from popweave.cli.options import Commands, add_out, add_results, by_column, selection, write_out
from popweave.core.errors import InputError

_WHO = {"workers": "ESR=1-2", "pupils": "SCHG=1-14", "students": "SCHG=15-16"}
_AGE_COLUMN = "your own seed's column of ages in years"


def add_commands(commands: Commands) -> None:
    matrix = commands.add_parser("contacts", help="count housemates or daily contacts by age")
    add_results(matrix, "by", "where", "cut", "zones", "series")
    matrix.add_argument("--ages", help="the classes' first years; by default 0,5,...,80")
    matrix.add_argument("--age-column", help=_AGE_COLUMN)
    matrix.add_argument(
        "--daily", action="store_true", help="contacts a day at home, school, work and elsewhere"
    )
    _add_day(matrix)
    add_out(matrix)
    matrix.add_argument("--plot", help="a .png, .pdf or .svg file to draw the matrices in")
    matrix.set_defaults(action=_contacts)

    edges = commands.add_parser("network", help="draw a contact network among the persons")
    add_results(edges)
    edges.add_argument("--age-column", help=_AGE_COLUMN)
    edges.add_argument("--seed", type=int, default=0, help="the same seed gives the same edges")
    _add_day(edges)
    add_out(edges)
    edges.set_defaults(action=_network)

    model = commands.add_parser("export", help="write the files of a transport or epidemic model")
    add_results(model, "zones")
    formats = ["activitysim", "matsim", "starsim", "epydemix"]
    model.add_argument("--format", required=True, choices=formats)
    model.add_argument("--rename", nargs="+", default=[], help="such as AGEP=age HINCP=income")
    model.add_argument("--crs", help="that of MATSim's network; by default the local UTM zone")
    model.add_argument("--seed", type=int, help="that of Starsim's network")
    _add_day(model)
    model.add_argument("--out", required=True, help="the folder to write to")
    model.set_defaults(action=_export)


def _add_day(command: argparse.ArgumentParser) -> None:
    about = "mean contacts a day: in all, such as 12, or by setting, such as school=0 work=2"
    command.add_argument("--per-day", nargs="+", help=about)
    for group, example in _WHO.items():
        about = f"who the {group} are in your own seed, such as {example}"
        command.add_argument(f"--{group}", nargs="+", help=about)


def _day(options: argparse.Namespace) -> dict[str, Any]:
    """The options of `_add_day` as keywords."""
    who = {
        group: by_column(f"--{group}", getattr(options, group), example)
        for group, example in _WHO.items()
        if getattr(options, group)
    }
    if not options.per_day:
        return {"who": who}
    words = ",".join(options.per_day).split(",")
    try:
        if len(words) == 1 and "=" not in words[0]:
            return {"who": who, "per_day": float(words[0])}
        pairs = (word.split("=") for word in words)
        return {"who": who, "per_day": {setting: float(mean) for setting, mean in pairs}}
    except ValueError:
        cause = "takes one number such as 12.5, or pairs such as school=0 work=2"
        raise InputError("--per-day", cause) from None


def _contacts(options: argparse.Namespace) -> None:
    from popweave.results.contacts import FIVE_YEARS, contacts

    try:
        ages = [int(year) for year in options.ages.split(",")] if options.ages else FIVE_YEARS
    except ValueError:
        raise InputError("--ages", "must be whole years, such as 0,5,18,65") from None
    keywords = {"age_column": options.age_column, "daily": options.daily} | _day(options)
    table = contacts(options.results, ages, **keywords, **selection(options))
    write_out(options, table)
    settings = table["setting"].nunique() if options.daily else 1
    persons = table["persons"].sum() / max(table["age"].nunique() * settings, 1)
    mean = (table["persons"] * table["contacts"]).sum() / max(persons, 1)
    who = "Persons" if options.series else f"{persons:,.0f} persons"
    what = "contacts a day" if options.daily else "housemates"
    print(f"{who} have {mean:.2f} {what} on average; see {options.out}")
    if options.plot:
        from popweave.results.plots import plot_contacts

        plot_contacts(table, options.plot)


def _network(options: argparse.Namespace) -> None:
    from popweave.results.network import network

    keywords = selection(options) | _day(options)
    del keywords["labels"]  # the settings are words already
    edges = network(options.results, seed=options.seed, age_column=options.age_column, **keywords)
    write_out(options, edges)
    counts = ", ".join(
        f"{n:,} {name}" for name, n in edges["setting"].value_counts(sort=False).items()
    )
    print(f"{len(edges):,} edges ({counts}); see {options.out}")


def _export(options: argparse.Namespace) -> None:
    from popweave.results.exports.export import export
    from popweave.results.folder import Results

    pairs = [word.rpartition("=") for word in options.rename]
    if not all(old and new for old, _, new in pairs):
        raise InputError("--rename", "takes pairs such as AGEP=age")
    keywords = {"rename": {old: new for old, _, new in pairs}, "crs": options.crs}
    keywords |= {"seed": options.seed} | _day(options) | selection(options)
    results = Results(options.results)
    lacking = export(results, options.format, options.out, **keywords)
    print(f"Wrote the files for {options.format} in {options.out}")
    for note in results.sample_notes:
        print(note)
    if lacking:
        print(f"Your model may also need: {', '.join(lacking)}.")
        print(
            "Name a column that you have with --rename, or add one with the config's `attributes`."
        )
