"""What a run was made from."""

import json
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

from popweave import __version__
from popweave.core.files import PathLike, atomic, sha256
from popweave.files.download.manifest import FOLDER, Source, shipped_sources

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
    config: Mapping[str, Any],
    files: Sequence[str],
    declared: Sequence[Mapping[str, str]],
    code: str,
    out: PathLike,
    kept: Sequence[str] = (),
) -> None:
    added = {name: Source(**source) for name, source in config["downloads"].items()}
    sources = {FOLDER + name: source for name, source in (shipped_sources() | added).items()}
    roles = {row["file"]: {"key": row["key"], "about": row["about"]} for row in declared}
    inputs = {
        file: {"sha256": sha256(file)}
        | roles.get(file, {})
        | (sources[file].model_dump(include={"url", "terms"}) if file in sources else {})
        for file in sorted(set(files))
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
