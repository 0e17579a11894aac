"""`popweave run`: Snakemake on the shipped workflow, with results in the current folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from popweave.core.files import shipped


def launch(arguments: Sequence[str]) -> NoReturn:
    # Jobs on a cluster, and Snakemake's helpers, look for their programs on the PATH.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(shipped("Snakefile"))]
    os.execv(sys.executable, [*command, *_with_shipped_files(arguments)])


def _with_shipped_files(arguments: Sequence[str]) -> list[str]:
    """`config/belgium.yaml` and `slurm` mean the package's own, where this folder has none."""
    resolved, flag = [], ""
    for argument in arguments:
        flag = argument if argument.startswith("-") else flag
        takes_file = flag in ("--configfile", "--configfiles", "--profile") and argument != flag
        if takes_file and not Path(argument).exists() and shipped(argument).exists():
            argument = str(shipped(argument))
        resolved.append(argument)
    return resolved
