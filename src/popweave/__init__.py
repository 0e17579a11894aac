"""Synthetic households and persons for any region on Earth."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from popweave.core.errors import InputError, PopweaveError
    from popweave.output.read import read
    from popweave.own.synthesize import synthesize

__version__ = "0.1.0"
__all__ = ["InputError", "PopweaveError", "read", "synthesize"]

# Loaded on first use: a region job starts 1,753 times for the planet and must not pay for pandas.
_HOMES = {
    "InputError": "core.errors",
    "PopweaveError": "core.errors",
    "read": "output.read",
    "synthesize": "own.synthesize",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'popweave' has no attribute {name!r}")
    return getattr(import_module(f"popweave.{_HOMES[name]}"), name)
