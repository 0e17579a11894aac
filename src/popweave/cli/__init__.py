"""The `popweave` command.

Each module here adds one group of commands. Their actions import what they need when they run,
so that `popweave --help` does not load every library.
"""

import argparse
import sys
from collections.abc import Sequence

from popweave import __version__
from popweave.cli import exposure, grids, models, questions, spatial, tables, workflow
from popweave.core.job import plain_errors


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    with plain_errors():
        if arguments[:1] == ["run"]:  # all that follows is Snakemake's, --help included
            from popweave.workflow.runner.launch import launch

            launch(arguments[1:])
        options = _parser().parse_args(arguments)
        options.action(options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="popweave", description="Synthetic households and persons."
    )
    parser.add_argument("--version", action="version", version=f"popweave {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")
    for group in (workflow, tables, grids, questions, exposure, spatial, models):
        group.add_commands(commands)
    return parser
