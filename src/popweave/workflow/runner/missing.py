"""Before anything runs: all inputs that are neither here nor to be had, in one message."""

import re
from collections.abc import Collection
from pathlib import Path

from popweave.config.load import input_files
from popweave.config.schema import Config
from popweave.core.errors import InputError, Problems, suggest
from popweave.core.files import shipped
from popweave.files.download.manifest import FOLDER, find_source
from popweave.world.surveys.mapping import mapping_file, read_mapping

DEMO_INPUTS = "results/demo-inputs/"
_GDL = "The Global Data Lab's are free after registering at https://globaldatalab.org."
_OBTAIN = {"boundaries": _GDL, "development": _GDL}


def check_files_exist(config: Config, targets: Collection[str] = ()) -> None:
    if set(targets) == {"lissy_jobs"}:  # it writes the jobs whose answers are still missing
        return
    problems = Problems()
    if config.mirror and not Path(config.mirror).is_dir():
        problems.add(InputError(config.mirror, "is not a folder", "named by the key mirror"))
    for name, survey in config.surveys.items():
        if survey.format != "generated" and not mapping_file(survey.format).is_file():
            known = [
                "lissy",
                "generated",
                *(path.stem for path in shipped("config/surveys").glob("*.yaml")),
            ]
            cause = (
                f"{survey.format!r} is neither a format nor a file{suggest(survey.format, known)}"
            )
            problems.add(InputError("config", cause, f"key surveys.{name}.format"))
    for at, path in input_files(config):
        with problems.gather():
            if Path(path).exists() or path.startswith(DEMO_INPUTS):
                continue
            if path.startswith(FOLDER):
                find_source(path.removeprefix(FOLDER), config.downloads)
                continue
            cause = f"is missing. {_obtain(config, at)}Put it at {Path(path).absolute()}"
            raise InputError(path, cause, f"named by the key {at}")
    problems.raise_any()


def _obtain(config: Config, at: str) -> str:
    """Where to get the file of this key."""
    section, _, rest = at.partition(".")
    name, _, part = re.sub(r"(\.more\..*|(\.file|\.households))\.\d+$", ".file", rest).rpartition(
        "."
    )
    advice = "" if part == "crosswalk" else _OBTAIN.get(section, "")
    if section == "surveys" and part != "crosswalk":
        survey = config.surveys[name]
        advice = "" if survey.format == "generated" else read_mapping(survey.format).obtain
        if survey.format == "lissy":
            advice = (
                "Run the target `lissy_jobs`, submit its job to LISSY "
                "(register at https://www.lisdatacenter.org), and save the answer."
            )
    return f"{advice} " if advice else ""
