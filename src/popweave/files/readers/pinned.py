"""The downloads that the manifest pins. Their content is known, so nothing is guessed about it."""

from functools import lru_cache
from pathlib import Path

from popweave.core.files import PathLike, sha256
from popweave.files.download.manifest import shipped_sources


def is_pinned(file: PathLike) -> bool:
    """Whether a file, under `downloads/` or in a mirror, is one of the manifest's, unchanged."""
    path = Path(file)
    for name, source in shipped_sources().items():
        if source.sha256 and path.as_posix().endswith(f"/{name}") and path.is_file():
            if source.member or source.parts:  # the checksum is that of what it was taken from
                return True
            return _digest(path.resolve(), path.stat().st_mtime_ns) == source.sha256
    return False


@lru_cache(maxsize=256)
def _digest(path: Path, version: int) -> str:
    return sha256(path)
