"""A reader's guess that decided a number, said once and in words.

    say_guess(path, "read band 2, `depth`, of 3; to read another, set `band`")

It is a warning of the logger `popweave`, so a command, a job and a function call all show it.
"""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

log = logging.getLogger(__name__)
GUESSES = "work/guesses"  # in a run's folder: those that were said since it was last started


@dataclass
class _Said:
    """What was said in this process, and in a `folder` what the other jobs of its run said."""

    folder: Path | None
    messages: set[str] = field(default_factory=set)

    def is_new(self, message: str) -> bool:
        if message in self.messages:
            return False
        self.messages.add(message)
        if self.folder:
            marker = self.folder / hashlib.sha256(message.encode()).hexdigest()[:20]
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                with marker.open("x", encoding="utf-8") as file:
                    file.write(message)
            except OSError as error:
                return not isinstance(error, FileExistsError)
        return True


_said: ContextVar[_Said | None] = ContextVar("said", default=None)


def say_guess(source: object, guess: str) -> None:
    """Tell the user what was taken for granted about the file `source`, and how to settle it."""
    message, said = f"{source}: {guess}", _said.get()
    level = logging.WARNING if said is None or said.is_new(message) else logging.INFO
    log.log(level, message)


@contextmanager
def guesses_said_once(folder: Path | None = None) -> Iterator[None]:
    """Within this block, or this decorated function, a guess is not repeated.

    Every command and every job is such a block. The jobs of a run share a `folder`.
    """
    outer = _said.get()
    token = _said.set(outer if outer and not folder else _Said(folder))
    try:
        yield
    finally:
        _said.reset(token)


def guesses_in(folder: Path) -> list[str]:
    """Those that the jobs of a run have said."""
    with suppress(OSError):
        return sorted(marker.read_text(encoding="utf-8") for marker in folder.iterdir())
    return []
