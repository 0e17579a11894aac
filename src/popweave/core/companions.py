"""The files that a reader opens when it is given one path: sidecars, a VRT's sources, a folder's."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from html import unescape
from pathlib import Path

# By the suffix of the file that is named, the suffixes that stand in its place.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".dbf": (".cpg",),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".grd": (".gri", ".prj", ".hdr"),
    ".rst": (".rdc", ".ref"),
    ".sdat": (".sgrd", ".prj"),
    ".img": (".ige", ".hdr", ".prj"),
}
_RASTER_SIDECARS = (".prj", ".hdr", ".wld", ".aux")
_APPENDED = (".aux.xml", ".hdr", ".msk", "-wal")  # the last is a GeoPackage's unsaved edits
_TABLES = (".csv", ".tsv", ".xls", ".xlsx", ".ods", ".dta", ".sav", ".parquet", ".zip", ".yaml")
_PART_OF_FOLDER = (".gdbtable", ".adf")
_VRT_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)\b([^>]*)>([^<]+)<", re.I)


def with_companions(paths: Iterable[str]) -> list[str]:
    """These files, and all that are read along with them. A folder gives way to its files."""
    seen: dict[str, None] = {}
    waiting = list(paths)[::-1]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen[path] = None
            waiting += sorted(_companions(Path(path)), reverse=True)
    return [path for path in seen if not os.path.isdir(path)]


def _companions(path: Path) -> Iterator[str]:
    suffix = path.suffix.lower()
    if path.is_dir():
        # ArcGIS locks a geodatabase that is merely open.
        yield from (str(file) for file in path.iterdir() if file.suffix != ".lock")
    elif suffix in _PART_OF_FOLDER:
        yield str(path.parent)
    elif suffix not in _TABLES and path.is_file():
        yield from _sidecars(path)
        yield from _vrt_sources(path) if suffix == ".vrt" else ()


def _sidecars(path: Path) -> Iterator[str]:
    suffix = path.suffix.lower()
    world_files = (f"{suffix}w", f"{suffix[:2]}{suffix[-1:]}w")  # such as .tifw and .tfw
    names = [path.stem + ending for ending in _SIDECARS.get(suffix, _RASTER_SIDECARS + world_files)]
    names += [path.name + ending for ending in _APPENDED]
    present = _names_in(path.parent.absolute(), path.parent.stat().st_mtime_ns)
    for name in names:
        for sidecar in map(path.with_name, present.get(name.lower(), ())):
            with suppress(OSError):  # SQLite keeps an empty one while it only reads
                yield from [str(sidecar)] if sidecar.stat().st_size else ()


@lru_cache(maxsize=32)
def _names_in(folder: Path, version: int) -> dict[str, list[str]]:
    """By their lower case, as GDAL finds a sidecar in any case."""
    names: dict[str, list[str]] = {}
    with suppress(OSError):
        for name in os.listdir(folder):
            names.setdefault(name.lower(), []).append(name)
    return names


def _vrt_sources(vrt: Path) -> Iterator[str]:
    """Those on this machine. For a part of a file or an archive's member, it is the whole file."""
    for attributes, text in _VRT_SOURCE.findall(vrt.read_text("utf-8", errors="replace")):
        name = unescape(text.strip())
        if part := re.fullmatch(r'[A-Za-z]\w+:(?:"([^"]+)"|([^:/][^:]*|/[^:/][^:]*)):.*', name):
            name = part[1] or part[2]  # as in NETCDF:"pop.nc":people
        name = re.sub(r"^(/vsi(zip|gzip|tar)/)+", "", name).replace("{", "").replace("}", "")
        if name.startswith("/vsi") or "://" in name:
            continue
        relative = re.search(r"relativeToVRT=.(1|true|yes)", attributes, re.I)
        source = Path(os.path.normpath(vrt.parent / name if relative else name))
        yield str(next((folder for folder in source.parents if folder.is_file()), source))
