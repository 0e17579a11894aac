"""The job that prepares the boundaries."""

import json
from collections.abc import Mapping
from typing import Any

from popweave.config import inputs
from popweave.config.place import Outline
from popweave.core.files import PathLike, atomic, write_if_changed
from popweave.grids.tiles import ghsl_tiles
from popweave.place.outlines import shapes_of, with_boxes
from popweave.world.regions.boundaries import in_countries, read_boundaries


def prepare_boundaries(
    spec: inputs.Boundaries,
    tiling: Mapping[str, Any],
    shapes: PathLike,
    index: PathLike,
) -> None:
    """Store clean boundaries, and an index of each country's regions and GHSL tiles.

    With GHSL, `tiling` has `snap_km` and `outlines`. An outline's tiles are listed under the
    nearest country, as its own may have no boundaries.
    """
    tiled, snap_km = bool(tiling), tiling.get("snap_km", 0)
    boundaries = in_countries(read_boundaries(**spec.model_dump()), spec.file)
    countries: dict[str, dict[str, Any]] = {}
    for country, regions in boundaries.groupby("country"):
        countries[country] = {"regions": list(regions.index)}
        if tiled:
            countries[country]["tiles"] = ghsl_tiles(regions.geometry, snap_km)
    outlines = {code: Outline(**given) for code, given in tiling.get("outlines", {}).items()}
    drawn = with_boxes(boundaries.geometry, outlines)
    for code in outlines:
        if len(own := drawn[shapes_of(code, drawn, boundaries["country"], outlines)]):
            nearest = boundaries["country"].iloc[boundaries.sindex.nearest(own.iloc[0])[1, 0]]
            countries[nearest].setdefault("outlines", {})[code] = ghsl_tiles(own, snap_km)
    with atomic(shapes) as partial:
        boundaries.to_parquet(partial, write_covering_bbox=True, row_group_size=16)
    write_if_changed(index, json.dumps(countries))
