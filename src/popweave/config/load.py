"""From config files and `--config` values to one checked `Config`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from popweave.config.inputs import GridFiles, IsFile
from popweave.config.schema import Config
from popweave.core.errors import InputError
from popweave.core.files import PathLike, shipped
from popweave.files.download.manifest import FOLDER, find_source
from popweave.files.readers.documents import parse_value, read_yaml, validate
from popweave.files.readers.text import key

# A config with none of these is an overlay, and the demo lies under it.
_DATA_KEYS = {"grid", "totals", "boundaries", "areas", "extends"}
_REPLACES = {
    "population": ("ghsl_epoch", "ghs_wup"),
    "ghsl_epoch": ("population", "settlement", "band", "settlement_band", "year"),
}
_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")


def load_config(
    files: Sequence[PathLike] = (), overrides: Mapping[str, Any] | None = None
) -> Config:
    return checked_config(merge_config(files, overrides or {}), files, overrides)


def checked_config(
    merged: Mapping[str, Any], files: Sequence[PathLike], overrides: Mapping[str, Any] | None
) -> Config:
    sources = [str(file) for file in files] + ["--config"] * bool(overrides)
    return validate(Config, merged, " and ".join(sources) or "config")


def merge_config(files: Sequence[PathLike], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Merge files in order, key by key, and then the overrides.

    Snakemake's own `configfile:` is not used, as it would merge the demo into every real run.
    """
    layers = [layer for file in files for layer in _with_bases(Path(file), ())]
    layers.append(dict(overrides))
    given = {key(name) for layer in layers[:-1] for name in layer}
    if not given & _DATA_KEYS and "surveys" not in given:
        layers.insert(0, read_yaml(shipped("config/demo.yaml")))
    merged: dict[str, Any] = {}
    for layer in layers:
        if _has_parents_boundaries(merged) and not _has_parents_boundaries(_merge(merged, layer)):
            merged = _without_snapping(merged)
        merged = _merge(merged, layer)
    return merged


def _has_parents_boundaries(config: Mapping[str, Any]) -> bool:
    parents = config.get("parents")
    return isinstance(parents, Mapping) and parents.get("boundaries") == config.get("boundaries")


def _without_snapping(config: Mapping[str, Any]) -> dict[str, Any]:
    """The world's boundaries need `snap_km` for their coarse coasts. With one country's districts
    in their place, it would take in the people across the border."""
    place = config.get("place")
    if not (isinstance(place, Mapping) and isinstance(place.get("grid"), Mapping)):
        return dict(config)
    grid = {name: value for name, value in place["grid"].items() if name != "snap_km"}
    return {**config, "place": {**place, "grid": grid}}


def overrides(words: Sequence[str]) -> dict[str, Any]:
    """The values of `--config KEY=VALUE ...`."""
    values: dict[str, Any] = {}
    for word in words:
        name, _, text = word.partition("=")
        values = _merge(values, {name: parse_value(text, f"--config {name}")})
    return values


def _with_bases(file: Path, children: tuple[Path, ...]) -> list[dict[str, Any]]:
    if file.resolve() in children:
        raise InputError(file, "extends itself", "key extends")
    content = read_yaml(file)
    names = {key(name): name for name in content}
    if "run" not in names and names.keys() & _DATA_KEYS:  # never write over the run it extends
        content["run"] = "".join(c if c.isalnum() or c in "-_" else "_" for c in file.stem)
    bases, layers = content.get(names.get("extends", "")) or [], []
    for base in bases if isinstance(bases, list) else [bases]:
        places = (
            folder / str(base) for folder in (file.parent, Path(), shipped("config"), shipped())
        )
        found = [path for path in places if path.is_file() and path.resolve() != file.resolve()]
        if not found:
            raise InputError(file, f"{base!r} does not exist", "key extends")
        layers += _with_bases(found[0], (*children, file.resolve()))
    return [*layers, content]


def _merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    merged, spellings = dict(base), {key(name): name for name in base}
    for name, value in layer.items():
        name = name if name in base else spellings.get(key(name), name)
        below = merged.get(name)
        if isinstance(value, Mapping) and isinstance(below, Mapping):
            value = _merge(
                _without_other_grid(below, value) if key(name) == "grid" else below, value
            )
        merged[name] = value
    return merged


def _without_other_grid(below: Mapping[str, Any], layer: Mapping[str, Any]) -> Mapping[str, Any]:
    """Files of one's own replace the GHSL of an extended config, and the reverse."""
    named = {key(name) for name, value in layer.items() if value}
    replaced = {
        key(name) for first, names in _REPLACES.items() if key(first) in named for name in names
    }
    return {name: value for name, value in below.items() if key(name) not in replaced}


def input_files(value: Any, hint: Any = None) -> Iterator[tuple[str, str]]:
    """The key and the path of every input file that a config, or a part of it, names.

    A shapefile brings those of its other parts that are on disk or can be downloaded.
    """
    for at, path in _of_each_year(value, hint):
        yield at, path
        for suffix in _SHAPEFILE if path.endswith(".shp") else ():
            part = path.removesuffix(".shp") + suffix
            with suppress(InputError):
                if part.startswith(FOLDER) and not Path(part).exists():
                    find_source(part.removeprefix(FOLDER), getattr(value, "downloads", {}))
                if part.startswith(FOLDER) or Path(part).exists():
                    yield at, part


def _of_each_year(value: Any, hint: Any) -> Iterator[tuple[str, str]]:
    """A config's grids are those of the years that it builds."""
    if not isinstance(value, Config):
        yield from _named(value, hint)
        return
    yield from (f for f in _named(value) if not f[0].startswith(("grid.", "place.grid.")))
    for at, grid in grids_in_use(value):
        yield from _named(grid, None, at)


def grids_in_use(config: Config) -> Iterator[tuple[str, GridFiles]]:
    """Each with its key. That of the totals is of the base year, and that of places of each year."""
    if config.grid:
        yield "grid", config.grid.of_year(config.period.base_year)
    if grid := config.place and config.place.grid:
        each = [grid.of_year(period.year) for period in (config.period, *config.periods)]
        yield from (("place.grid", one) for at, one in enumerate(each) if one not in each[:at])


def _named(value: Any, hint: Any = None, at: str = "") -> Iterator[tuple[str, str]]:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        if IsFile not in arguments:
            yield from _named(value, arguments[0], at)
        elif isinstance(value, str):
            yield at, value
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            inner = field.rebuild_annotation()
            yield from _named(getattr(value, name), inner, f"{at}.{name}".lstrip("."))
    elif origin in (Union, UnionType):
        yield from dict.fromkeys(f for option in arguments for f in _named(value, option, at))
    elif isinstance(value, list | dict) and origin in (None, type(value)):
        for entry, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _named(item, arguments[-1] if arguments else None, f"{at}.{entry}")
