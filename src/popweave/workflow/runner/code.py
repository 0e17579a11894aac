"""The version of the code that a rule runs. Snakemake does not notice an edit to a module."""

import hashlib
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from popweave.core.files import shipped

_PACKAGE = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^\s*from popweave\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def code_hash(script: str, *data: str, unused: Sequence[str] = ()) -> str:
    """A digest of `scripts/<script>.py`, of all that it imports from popweave, and of `data` files.

    `data` are patterns within the package, and `unused` modules that this config never reaches.
    """
    files: set[Path] = set()
    todo = [shipped(f"scripts/{script}.py")]
    while todo:
        if (path := todo.pop()) not in files:
            files.add(path)
            todo += set(_imports(path)) - {_PACKAGE / name for name in unused}
    files.update(path for pattern in data for path in _PACKAGE.glob(pattern))
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def _imports(path: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        base = _PACKAGE.joinpath(*module.split("."))
        found += [base.with_suffix(".py")] + [base / f"{n}.py" for n in re.findall(r"\w+", names)]
    return [path for path in found if path.is_file()]
