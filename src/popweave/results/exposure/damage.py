"""A curve of the damage that a household suffers at each depth."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.core.guesses import say_guess
from popweave.files.readers.tables import Table, read_table

GivenCurve: TypeAlias = PathLike | pd.DataFrame | Mapping[float, float] | None
_COLUMNS = ["depth", "damage"]


@dataclass(frozen=True)
class Curve:
    """It is linear between its points, and flat beyond them."""

    depths: np.ndarray
    damages: np.ndarray

    def __call__(self, depths: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(depths, self.depths, self.damages))


def read_curve(given: GivenCurve) -> Curve | None:
    """From a table with the columns `depth` and `damage`, or from damages by depth."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        given = pd.DataFrame(list(given.items()), columns=_COLUMNS)
    if not isinstance(given, str | os.PathLike | pd.DataFrame):
        raise InputError("curve", "must be a file, a DataFrame, or a dict of damage by depth")
    table = read_table(given, _COLUMNS, name="curve")
    depth, damage = (_column(table, name) for name in _COLUMNS)
    depths, damages = table.numbers(depth), table.counted(damage).numbers(damage, negative=False)
    damages = damages * table.size(damage)
    if depths.empty:
        raise InputError(table.source, "has no rows")
    table.refuse_twice(depths.duplicated(), depths.to_frame(), depth, "is listed twice")
    order = np.argsort(depths.to_numpy())
    curve = Curve(depths.to_numpy()[order], damages.to_numpy()[order])
    if re.search(r"(?<![a-z])(cm|mm|dm|ft|feet|inch(es)?)(?![a-z])", depth, re.IGNORECASE):
        say_guess(table.source, f"{depth!r} is not converted: it must have the hazard's own unit")
    if 0 < curve.damages.max() <= 1:
        say_guess(table.source, "no damage is over 1, so `damage` counts whole households' worth")
    if (np.diff(curve.damages) < 0).any():
        say_guess(table.source, "its damage falls somewhere as the depth rises, and is used so")
    return curve


def _column(table: Table, word: str) -> str:
    """The column of that name, or else the only one with the word in it, such as `depth_m`."""
    if found := table.find(word):
        return found
    having = [column for column in table.columns if word in column.lower()]
    if len(having) > 1:
        cause = f"has several columns of {word} ({some(having)}); name the one to use {word!r}"
        raise InputError(table.source, cause)
    return having[0] if having else table.column(word)
