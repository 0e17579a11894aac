"""What a run was made from."""

import json
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from popweave import __version__
from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic, shipped
from popweave.core.ledger import Ledger, entries, run_folder, sources_of
from popweave.files.download.manifest import FOLDER, Source, find_source

# The libraries whose version can change a result.
_LIBRARIES = [
    "numpy",
    "pandas",
    "pyarrow",
    "pyproj",
    "rasterio",
    "scikit-learn",
    "scipy",
    "shapely",
]


def record_provenance(
    ledger: Ledger,
    config: Mapping[str, Any],
    declared: Sequence[Mapping[str, str]],
    code: str,
    out: PathLike,
    kept: Sequence[str] = (),
) -> None:
    added = {name: Source(**source) for name, source in config["downloads"].items()}
    roles = {row["file"]: {"key": row["key"], "about": row["about"]} for row in declared}
    inputs = {
        file: {"sha256": digest} | roles.get(file, {}) | _origin(file, added)
        for file, digest in sorted(_files_read(ledger).items())
    }
    record = {
        "version": __version__,
        "code": code,
        "seed": config["seed"],
        **{key: config[key] for key in ("year", "base_year", "scenario")},
        "not_projected": list(kept),
        "config": config,
        "inputs": inputs,
        "python": platform.python_version(),
        "libraries": {name: metadata.version(name) for name in _LIBRARIES},
    }
    with atomic(out) as partial:
        partial.write_text(json.dumps(record, indent=2) + "\n")


def _files_read(ledger: Ledger) -> dict[str, str]:
    """The digest of each file that this job or any before it has read, other than popweave's own."""
    folders = {ledger.results, Path(run_folder(ledger.results))}
    known = [entry for folder in folders for entry in entries(folder).values()]
    return {
        file: digest
        for file, digest in sources_of(ledger.entry, known).items()
        if digest and not Path(file).is_relative_to(shipped("config/surveys"))
    }


def _origin(file: str, added: Mapping[str, Source]) -> dict[str, str]:
    """The address and the terms of a download. A user may also have put a file among those."""
    with suppress(InputError):
        if file.startswith(FOLDER):
            source = find_source(file.removeprefix(FOLDER), added)
            return {"url": source.url, "terms": source.terms}
    return {}
