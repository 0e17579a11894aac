"""`expose` against exactextract, and over the whole planet against reading its two rasters.

python benchmarks/expose.py accuracy results/rwanda-2050 flood.tif      # needs exactextract
python benchmarks/expose.py planet results/world-map POP.tif scratch/   # also times `contacts`
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine
from rasterio.windows import Window
from scipy import ndimage

from popweave import contacts, expose
from popweave.core.job import peak_megabytes
from popweave.files.output.summary import list_regions
from popweave.place.cell_lists import cell_lists
from popweave.place.spread import read_spread

ABOVE = (0.1, 0.5)
TILE = 512


def peopled_cells(results: Path) -> gpd.GeoDataFrame:
    parts = []
    for listed in cell_lists(list_regions(results)):
        cells = listed.read()
        (x, y), half = cells.xy().T, listed.lattice.a / 2
        persons = read_spread(listed.region.households, cells).cell_persons
        boxes = shapely.box(x - half, y - half, x + half, y + half)
        parts.append(gpd.GeoDataFrame({"persons": persons}, geometry=boxes, crs=listed.crs))
    return pd.concat(parts, ignore_index=True)


def rivers(shape: tuple[int, int], width: float, rng: np.random.Generator) -> np.ndarray:
    """Winding strips over a tenth of the land, up to 3 m deep."""
    field = ndimage.gaussian_filter(rng.standard_normal(shape, np.float32), width, mode="wrap")
    return np.maximum(3 - np.abs(field / field.std()) * 24, 0).round(2)


def accuracy(results: Path, hazard: Path) -> None:
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    with rasterio.open(hazard) as file, tempfile.TemporaryDirectory() as folder:
        cells, fine = peopled_cells(results).to_crs(file.crs), Path(folder, "ten times finer.tif")
        depths = rivers((10 * file.height, 10 * file.width), 8, np.random.default_rng(0))
        where = {"crs": file.crs, "transform": file.transform @ Affine.scale(0.1)}
        with rasterio.open(
            fine, "w", "GTiff", *depths.shape[::-1], 1, dtype="float32", **where
        ) as out:
            out.write(depths, 1)
        for path, values in ((hazard, file.read(1)), (fine, depths)):
            ours = expose(results, path, ABOVE).groupby("above")["persons"].sum()
            for above in ABOVE:
                # A dry margin, so that a cell on the map's edge is divided by its whole area.
                wet = np.pad(values > np.float32(above), len(values)).astype(np.uint8)
                down = file.bounds.top - file.bounds.bottom
                across = len(values) / values.shape[1] * (file.bounds.right - file.bounds.left)
                box = np.add(file.bounds, [-across, -down, across, down])
                source = NumPyRasterSource(wet, *box, srs_wkt=file.crs.to_wkt())
                shares = exact_extract(source, cells, "mean", output="pandas")["mean"]
                theirs = (shares * cells["persons"]).sum()
                print(
                    f"{path.stem} above {above:g}: {ours[above]:,.0f} persons; "
                    f"exactextract {theirs:,.0f}; {ours[above] / theirs - 1:+.3%}"
                )


def make_hazard(path: Path) -> None:
    """30 arc-seconds, in another CRS than GHSL's grid, and with rivers of a pixel or two."""
    pattern = np.tile(rivers((TILE, 1200), 5, np.random.default_rng(0)), 36)
    where = {"crs": "EPSG:4326", "transform": Affine(1 / 120, 0, -180, 0, -1 / 120, 90)}
    stored = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "deflate"}
    stored |= {"dtype": "float32", "nodata": -9999, "zlevel": 1}
    with rasterio.open(path, "w", "GTiff", 43_200, 21_600, 1, **where, **stored) as file:
        for top in range(0, file.height, TILE):
            rows = pattern[: file.height - top]
            file.write(rows, 1, window=Window(0, top, file.width, len(rows)))


def read_once(*paths: Path) -> None:
    for path in paths:
        with rasterio.Env(GDAL_CACHEMAX=64 * 2**20), rasterio.open(path) as file:
            for _, window in file.block_windows(1):
                file.read(1, window=window)


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, float, float]:
    began = time.monotonic(), time.process_time()
    function(*arguments)
    return time.monotonic() - began[0], time.process_time() - began[1], peak_megabytes()


def planet(results: Path, grid: Path, scratch: Path) -> None:
    if not (hazard := scratch / "planet-hazard.tif").exists():
        scratch.mkdir(parents=True, exist_ok=True)
        make_hazard(hazard)
    calls = {
        "reading both rasters": (read_once, grid, hazard),
        "expose by AGE and GENDER": (expose, results, hazard, 0.1, ["AGE", "GENDER"]),
        "contacts by COUNTRY": (contacts, results, range(0, 85, 5), "COUNTRY"),
    }
    seconds = []
    for name, call in calls.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            wall, cpu, megabytes = pool.submit(_timed, *call).result()
        seconds.append(wall)
        print(f"{name}: {wall:.1f} s, {cpu:.1f} core-seconds, {megabytes:.0f} MB", flush=True)
    print(f"expose takes {seconds[1] / seconds[0]:.2f} times as long as reading")


if __name__ == "__main__":
    {"accuracy": accuracy, "planet": planet}[sys.argv[1]](*map(Path, sys.argv[2:]))
