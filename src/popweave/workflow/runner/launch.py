"""`popweave run`: Snakemake on the shipped workflow, with results in the current folder."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import yaml

from popweave.core.errors import InputError
from popweave.core.files import shipped, write_if_changed
from popweave.workflow.runner import host, warm

TARGETS = {
    "compact",
    "population",
    "series",
    "marginals",
    "weights",
    "export_glopop",
    "export_geb",
    "place",
    "place_series",
    "downloads",
    "validate",
    "realism",
    "figures",
    "report",
    "compare",
    "lissy_jobs",
}
_CONFIG_FILES = ("--configfile", "--configfiles")


def launch(arguments: Sequence[str]) -> NoReturn:
    if not os.access(".snakemake" if os.path.isdir(".snakemake") else ".", os.W_OK):
        raise InputError(Path.cwd(), "cannot be written to; start the run in a folder that can")
    # Jobs on a cluster, and Snakemake's helpers, look for their programs on the PATH.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [sys.executable, "-P", "-m", host.__name__, "--snakefile", str(shipped("Snakefile"))]
    os.execve(sys.executable, [*command, *for_snakemake(arguments)], os.environ | warm.ENVIRONMENT)


def for_snakemake(arguments: Sequence[str]) -> list[str]:
    """The arguments, mended where Snakemake would trip over them."""
    targets, files, rest, flag = [], [], [], ""
    for given in arguments:
        for word in (
            given.split("=", 1) if given.startswith((*_CONFIG_FILES, "--profile")) else [given]
        ):
            if word.startswith("-"):
                flag = word
                rest += [word] * (word not in _CONFIG_FILES)
            elif word in TARGETS and flag in (*_CONFIG_FILES, "--config", "-C"):
                targets.append(word)  # these flags would take it for one of their values
            elif flag in _CONFIG_FILES:
                files.append(here_or_shipped(word))
            else:
                rest.append(here_or_shipped(word) if flag == "--profile" else word)
                flag = "" if flag == "--profile" else flag
    if not all(map(_snakemake_reads, files)):
        from popweave.config.load import load_config  # slow to import, and seldom needed

        config = load_config(files)
        files = [f".snakemake/configs/{config.run}.json"]
        write_if_changed(files[0], config.model_dump_json(exclude={"extends"}))
    at = rest.index("--") if "--" in rest else len(rest)
    return [*targets, *rest[:at], *(["--configfile", *files] if files else []), *rest[at:]]


def here_or_shipped(name: str) -> str:
    """`config/belgium.yaml` and `slurm` mean the package's own, where this folder has none."""
    return str(shipped(name)) if not Path(name).exists() and shipped(name).exists() else name


def _snakemake_reads(file: str) -> bool:
    """Snakemake opens a config before popweave does, and takes nothing but strict YAML in UTF-8."""
    try:
        return isinstance(yaml.safe_load(Path(file).read_text(encoding="utf-8")), dict)
    except (OSError, ValueError, yaml.YAMLError):
        return False
