"""Read the inputs as their jobs would, so that all their faults show at once.

`popweave check` reads everything, and says what it understood. Before a run's first job, only the
user's own inputs are read, and only as far as that is quick: downloads are pinned, and so are good.
"""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from popweave.config.schema import Config
from popweave.core.errors import PopweaveError, Problems
from popweave.files.download.manifest import FOLDER
from popweave.workflow.runner.missing import DEMO_INPUTS, check_files_exist
from popweave.workflow.sources.declared import inputs
from popweave.workflow.sources.source import Checking
from popweave.workflow.sources.together import CROSS_CHECKS, selection

log = logging.getLogger(__name__)


def check_inputs(config: Config) -> None:
    """Before a run. A bad survey is only named, as it must not stop the other countries."""
    problems, surveys, checking = Problems(), Problems(), Checking(config, thorough=False)
    with _only_guesses():
        for entry in inputs(config):
            at_hand = all(os.path.isfile(f) and not f.startswith(FOLDER) for f in entry.files)
            if at_hand and not entry.source.slow:
                with (surveys if entry.key.startswith("surveys") else problems).gather():
                    list(entry.lines(checking))
    for error in surveys.errors:
        log.warning(f"{error} (the run will go on without this survey)")
    problems.raise_any()


@contextmanager
def _only_guesses() -> Iterator[None]:
    """The jobs will give the other warnings."""
    package, guesses = logging.getLogger("popweave"), logging.getLogger("popweave.core.guesses")
    levels = package.level, guesses.level
    package.setLevel(logging.ERROR)
    guesses.setLevel(logging.WARNING)
    try:
        yield
    finally:
        package.setLevel(levels[0])
        guesses.setLevel(levels[1])


def report(config: Config) -> Iterator[str]:
    """What each input was understood to be. The faults are raised together, at the end."""
    problems, unread = Problems(), 0
    with problems.gather():
        check_files_exist(config)
    config = _from_mirror(config)
    checking = Checking(config, thorough=True)
    for entry in inputs(config):
        yield f"{entry.key}: {', '.join(entry.files)}"
        if lacking := [file for file in entry.files if not os.path.exists(file)]:
            later = lacking[0].startswith((FOLDER, DEMO_INPUTS))
            yield f"  not read, as {lacking[0]} {'comes with the run' if later else 'is missing'}"
            unread += 1
            continue
        try:
            yield from (f"  {line}" for line in entry.lines(checking))
        except PopweaveError as error:
            problems.add(error)
            yield "  has faults, see below"
    with problems.gather():
        if chosen := selection(checking):
            yield f"countries and regions\n  select {chosen}"
    for cross_check in CROSS_CHECKS:
        with problems.gather():
            cross_check(checking)
    problems.raise_any()
    if unread:
        yield f"No faults were found, but {unread} of the inputs could not be read yet."
    else:
        yield "No faults were found."


def _from_mirror(config: Config) -> Config:
    """With the mirror's path for each download that is not here yet."""
    config = config.model_copy(update={"scenarios": config.known_scenarios})
    named = {file for entry in inputs(config) for file in entry.files}
    absent = [path for path in named if path.startswith(FOLDER) and not os.path.exists(path)]
    mirrored = {path: Path(config.mirror or FOLDER, path.removeprefix(FOLDER)) for path in absent}
    return _with_paths(config, {path: str(at) for path, at in mirrored.items() if at.is_file()})


def _with_paths(value: Any, paths: dict[str, str]) -> Any:
    if isinstance(value, BaseModel):
        return value.model_copy(update={name: _with_paths(part, paths) for name, part in value})
    if isinstance(value, dict):
        return {name: _with_paths(part, paths) for name, part in value.items()}
    if isinstance(value, list):
        return [_with_paths(part, paths) for part in value]
    return paths.get(value, value) if isinstance(value, str) else value
