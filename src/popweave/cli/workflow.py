"""Commands that set up and run the pipeline."""

import argparse
import shutil
from pathlib import Path
from typing import Any

from popweave.cli.options import Commands
from popweave.core.files import shipped


def add_commands(commands: Commands) -> None:
    commands.add_parser("run", help="run the pipeline in this folder; takes Snakemake's arguments")

    check = commands.add_parser(
        "check", help="read all inputs, and list their faults; build nothing"
    )
    listed: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    check.add_argument("--configfile", "--configfiles", metavar="FILE", **listed)
    check.add_argument("--config", "-C", metavar="KEY=VALUE", help="as for `run`", **listed)
    check.set_defaults(action=_check)

    init = commands.add_parser("init", help="copy the example configs and the Slurm profile here")
    init.set_defaults(action=_init)


def _check(options: argparse.Namespace) -> None:
    from popweave.config.load import load_config, overrides
    from popweave.workflow.runner.checks import report
    from popweave.workflow.runner.launch import here_or_shipped

    words = [word for word in options.config if "=" in word]
    files = [*options.configfile, *(word for word in options.config if word not in words)]
    for line in report(load_config(list(map(here_or_shipped, files)), overrides(words))):
        print(line, flush=True)  # warnings go to stderr, and belong between these lines


def _init(options: argparse.Namespace) -> None:
    # The manifest and the survey mappings are read from the package, so copies would mislead.
    examples = [p for p in shipped("config").glob("*.yaml") if p.name != "downloads.yaml"]
    examples += [*shipped("config").glob("*.csv"), *shipped("config/parts").glob("*.yaml")]
    for source in sorted([*examples, shipped("slurm/config.yaml")]):
        copy = source.relative_to(shipped())
        if copy.exists():
            print(f"kept  {copy}")
            continue
        Path(copy.parent).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
        print(f"wrote {copy}")
    print("Next: popweave run --configfile config/demo.yaml")
