"""Objects that one job leaves in `work/` for the next. They are remade when their code changes."""

import pickle
from typing import Any

from popweave.core.files import PathLike, atomic


def save(path: PathLike, value: object) -> None:
    with atomic(path) as partial, partial.open("wb") as file:
        pickle.dump(value, file, protocol=5)


def load(path: PathLike) -> Any:
    with open(path, "rb") as file:
        return pickle.load(file)
