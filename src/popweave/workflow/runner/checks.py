"""Read the inputs as their jobs would, so that all their faults show at once.

`popweave check` reads everything, and says what it understood. Before a run's first job, only the
user's own inputs are read, and only as far as that is quick: downloads are pinned, and so are good.
"""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from popweave.config.schema import Config
from popweave.core.errors import Problems
from popweave.files.download.manifest import FOLDER
from popweave.workflow.runner.inputs import inputs
from popweave.workflow.runner.missing import DEMO_INPUTS, check_files_exist

log = logging.getLogger(__name__)


def check_inputs(config: Config) -> None:
    """Before a run. A bad survey is only named, as it must not stop the other countries."""
    problems, surveys = Problems(), Problems()
    logging.disable(logging.WARNING)  # the jobs will give the warnings
    try:
        for own in inputs(config, thorough=False):
            if all(os.path.isfile(file) and not file.startswith(FOLDER) for file in own.files):
                with (surveys if own.key.startswith("surveys") else problems).gather():
                    list(own.lines)
    finally:
        logging.disable(logging.NOTSET)
    for error in surveys.errors:
        log.warning(f"{error} (the run will go on without this survey)")
    problems.raise_any()


def report(config: Config) -> Iterator[str]:
    """What each input was understood to be. The faults are raised together, at the end."""
    problems, unread = Problems(), 0
    with problems.gather():
        check_files_exist(config)
    config = config.model_copy(update={"scenarios": config.known_scenarios})
    named = [file for own in inputs(config, thorough=True) for file in own.files]
    absent = {path for path in named if not os.path.exists(path)}
    mirrored = {path: Path(config.mirror or FOLDER, path.removeprefix(FOLDER)) for path in absent}
    found = {p: str(at) for p, at in mirrored.items() if p.startswith(FOLDER) and at.is_file()}
    for own in inputs(_with_paths(config, found), thorough=True):
        yield f"{own.key}: {', '.join(dict.fromkeys(own.files))}".rstrip(": ")
        if lacking := [file for file in own.files if not os.path.exists(file)]:
            later = lacking[0].startswith((FOLDER, DEMO_INPUTS))
            yield f"  not read, as {lacking[0]} {'comes with the run' if later else 'is missing'}"
            unread += 1
            continue
        faults = Problems()
        with faults.gather():
            yield from (f"  {line}" for line in own.lines)
        for error in faults.errors:
            problems.add(error)
        yield from ["  has faults, see below"] * bool(faults.errors)
    problems.raise_any()
    yield (
        "No faults were found"
        + f", but {unread} of the inputs could not be read yet" * bool(unread)
        + "."
    )


def _with_paths(value: Any, paths: dict[str, str]) -> Any:
    if isinstance(value, BaseModel):
        return value.model_copy(update={name: _with_paths(own, paths) for name, own in value})
    if isinstance(value, dict):
        return {name: _with_paths(own, paths) for name, own in value.items()}
    if isinstance(value, list):
        return [_with_paths(own, paths) for own in value]
    return paths.get(value, value) if isinstance(value, str) else value
