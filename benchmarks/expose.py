"""`expose` against exactextract, and over the whole planet against reading its two rasters.

python benchmarks/expose.py accuracy results/rwanda-2050 flood.tif      # needs exactextract
python benchmarks/expose.py zones results/rwanda-2050 flood.tif         # so does this
python benchmarks/expose.py planet results/world-map POP.tif scratch/   # also times `contacts`
"""

import multiprocessing
import subprocess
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

from popweave import contacts, expose, tabulate
from popweave.core.job import peak_megabytes
from popweave.files.output.summary import built_regions
from popweave.grids.geotiff import write_cells
from popweave.place.cell_lists import cell_lists
from popweave.place.spread import read_spread

ABOVE = (0.1, 0.5)
TILE = 512
ZONES = 5000


def peopled_cells(results: Path) -> gpd.GeoDataFrame:
    parts = []
    for listed in cell_lists(built_regions(results)):
        cells = listed.read()
        (x, y), half = cells.xy().T, listed.lattice.a / 2
        persons = read_spread(listed.region.households, cells).cell_persons
        boxes = shapely.box(x - half, y - half, x + half, y + half)
        parts.append(
            gpd.GeoDataFrame(
                {
                    "persons": persons,
                    "grid": cells.people * (persons.sum() / cells.people.sum()),
                    "region": listed.region.code,
                },
                geometry=boxes,
                crs=listed.crs,
            )
        )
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
            regional = expose(results, path, ABOVE).set_index(["above", "REGION"])["persons"]
            ours = regional.groupby("above").sum()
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
                # In the grid's own year, each cell should have its share of its region.
                by_grid = (shares * cells["grid"]).groupby(cells["region"]).sum()
                gaps = (regional[above] / by_grid[by_grid > 1] - 1).abs()
                print(f"  the region furthest from the grid alone is {gaps.max():.3%} off")


def make_zones(cells: gpd.GeoDataFrame, count: int) -> gpd.GeoDataFrame:
    """Districts in degrees around random peopled cells, with some 60 corners each."""
    rng, side = np.random.default_rng(0), cells.area.iloc[0] ** 0.5
    seeds = cells.sample(count, replace=True, random_state=0).centroid.get_coordinates().to_numpy()
    seeds = shapely.multipoints(seeds + rng.uniform(-side / 2, side / 2, seeds.shape))
    land = shapely.convex_hull(seeds)
    shapes = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=land))
    shapes = gpd.GeoSeries(shapes, crs=cells.crs).clip(land).sort_index()
    detailed = shapes.segmentize(shapes.length.median() / 60).to_crs(4326)
    return gpd.GeoDataFrame(
        {"code": [f"Z{n}" for n in range(len(shapes))]}, geometry=detailed.values
    )


def zones(results: Path, hazard: Path) -> None:
    """Counts by zone against exactextract, and the command with 5,000 zones against none."""
    from exactextract import exact_extract

    cells, lattice = peopled_cells(results), next(cell_lists(built_regions(results))).lattice
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        at = np.floor(~lattice @ tuple(cells.centroid.get_coordinates().to_numpy().T)).astype(int)
        write_cells(
            folder / "all.tif", cells.crs, lattice, [(at, cells[["persons"]].to_numpy().T)], 0
        )
        expose(results, hazard, ABOVE[0], raster=folder / "exposed.tif")
        for count in (30, ZONES):
            districts = make_zones(cells, count)
            options: dict[str, Any] = {"zones": districts, "id_column": "code", "by": "ZONE"}
            ours = {
                "all": tabulate(results, **options).set_index("ZONE")["count"],
                "exposed": expose(results, hazard, ABOVE[0], **options).set_index("ZONE")[
                    "persons"
                ],
            }
            for who, counts in ours.items():
                shapes = districts.to_crs(cells.crs)
                theirs = exact_extract(folder / f"{who}.tif", shapes, "sum", output="pandas")["sum"]
                gaps = abs(counts[districts["code"]].to_numpy() - theirs) / np.maximum(theirs, 10)
                print(f"{who} in {count:,} zones: at most {gaps.max():.4%} from exactextract")
        districts.to_file(folder / "zones.gpkg")
        plain = [sys.executable, "-m", "popweave", "expose", "--results", results, "--by", "AGE"]
        plain += ["--hazard", hazard, "--above", str(ABOVE[0]), "--out", folder / "out.csv"]
        zoned = [*plain, "--zones", folder / "zones.gpkg", "--id-column", "code"]
        costs = np.array([[_cost(words) for words in (plain, zoned)] for _ in range(3)])
    seconds, megabytes = np.median(costs, axis=0).T
    print(f"without zones {seconds[0]:.1f} core-seconds and {megabytes[0]:.0f} MB")
    print(
        f"with {ZONES:,} zones {seconds[1] / seconds[0]:.2f} times that, and {megabytes[1]:.0f} MB"
    )


def _cost(words: list[Any]) -> tuple[float, float]:
    """A command's core-seconds and megabytes. GNU time starts it, so that ours do not count."""
    timed = ["/usr/bin/time", "-f", "%U %S %M", *words]
    said = subprocess.run(timed, capture_output=True, text=True, check=True).stderr
    user, system, kilobytes = map(float, said.splitlines()[-1].split())
    return user + system, kilobytes / 1024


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
    {"accuracy": accuracy, "zones": zones, "planet": planet}[sys.argv[1]](*map(Path, sys.argv[2:]))
