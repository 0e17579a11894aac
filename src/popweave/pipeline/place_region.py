"""The job that places regions. Like the job that fits one, it imports only numpy and pyarrow."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from popweave.core import layout
from popweave.core.files import PathLike
from popweave.core.randomness import generator
from popweave.output.parquet import read_metadata
from popweave.place.ground import load_grounds
from popweave.place.homes import place_households

log = logging.getLogger(__name__)


def place_regions(
    results: PathLike,
    populations: Sequence[PathLike],
    grounds: PathLike,
    settings: Mapping[str, Any],
) -> None:
    """`settings` has the `method`, the `seed`, and the `options` for dwellings."""
    method, options = settings["method"], settings["options"]
    codes = [read_metadata(path)["region"] for path in populations]
    # What was made from earlier places goes, as the config may no longer have its rule.
    for name in layout.OF_ALL_PLACES:
        Path(results, name).unlink(missing_ok=True)
    for path, code, ground in zip(populations, codes, load_grounds(grounds, codes), strict=True):
        for pattern in (layout.CELLS, layout.GRID_EXPORT, layout.GRID_RASTER):
            layout.beside(results, path, pattern).unlink(missing_ok=True)
        places = layout.beside(results, path, layout.PLACES)
        cells = layout.beside(results, path, layout.CELLS) if method == "cells" else None
        rng = generator(settings["seed"], code, "place")
        log.info(json.dumps(place_households(path, ground, method, options, rng, places, cells)))
