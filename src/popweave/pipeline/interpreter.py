"""The Python that Snakemake starts jobs with. It takes `sys.executable`, and does not quote it."""

import shlex
import sys
from pathlib import Path

from popweave.core.files import shipped, write_if_changed

_REAL = sys.executable


def warm_command(server: str) -> str:
    """What to put before a script, to have that server of `pipeline.warm` run it."""
    return shlex.join([_REAL, "-S", str(shipped("scripts/warm.py")), server])


def allow_spaces() -> None:
    """For an environment in a folder such as `My runs/`."""
    if shlex.quote(_REAL) != _REAL:
        _stand_in("python", shlex.quote(_REAL))


def warm_scripts() -> None:
    _stand_in("warm-python", warm_command("tables"))


def _stand_in(name: str, command: str) -> None:
    path = Path(".snakemake", name)
    options_go_direct = f'case "$1" in -*) exec {shlex.quote(_REAL)} "$@";; esac'
    write_if_changed(path, f'#!/bin/sh\n{options_go_direct}\nexec {command} "$@"\n')
    path.chmod(0o755)
    sys.executable = str(path)
