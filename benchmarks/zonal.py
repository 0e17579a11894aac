"""Zonal sums, through the rules, on a made-up grid of GHSL's size with the world's boundaries.

Usage: python benchmarks/zonal.py --mirror FOLDER
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine
from rasterio.windows import Window

from popweave.files.download import ghsl
from popweave.files.download.fetch import fetch
from popweave.files.download.manifest import find_source

WIDTH, HEIGHT, STRIP = 36_082, 18_000, 256


def fabricate(folder: Path) -> float:
    """Write the two grids, with people in a tenth of all cells, at sea too. Returns their number."""
    rng, total = np.random.default_rng(0), 0.0
    profile = {"driver": "GTiff", "width": WIDTH, "height": HEIGHT, "count": 1, "nodata": -200}
    profile |= {"crs": ghsl.CRS, "transform": Affine(1000, 0, ghsl.LEFT, 0, -1000, ghsl.TOP)}
    profile |= {"tiled": True, "compress": "lzw", "bigtiff": "yes"}
    people = np.where(rng.random((STRIP, WIDTH)) < 0.1, rng.integers(1, 800, (STRIP, WIDTH)) / 4, 0)
    people[:, :20] = -200
    with (
        rasterio.open(folder / "POP.tif", "w", dtype="float64", **profile) as population,
        rasterio.open(folder / "SMOD.tif", "w", dtype="int16", **profile) as settlement,
    ):
        for top in range(0, HEIGHT, STRIP):
            cells = np.roll(people, top, axis=1)[: HEIGHT - top]
            window = Window(0, top, WIDTH, len(cells))
            population.write(cells, 1, window=window)
            settlement.write(np.where(cells > 100, 30, 11).astype(np.int16), 1, window=window)
            total += cells[cells > 0].sum()
    return total


def boundaries_with_fiji(folder: Path, mirror: str | None) -> None:
    """GDL's coarse boundaries lack Fiji, so it gets one ring across the 180th meridian."""
    name = "gdl/regions_coarse.topojson"
    fetch(name, find_source(name, {}), folder / name, mirror)
    ring = shapely.Polygon([(177, -19.2), (-178.2, -19.2), (-178.2, -16.1), (177, -16.1)])
    fiji = gpd.GeoDataFrame({"gdlcode": ["FJIt"], "iso_code": "FJI"}, geometry=[ring])
    pd.concat([gpd.read_file(folder / name), fiji]).set_crs(4326).drop(columns="id").to_file(
        folder / "world.gpkg"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="a folder that has the downloads")
    mirror = parser.parse_args().mirror
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        total = fabricate(folder)
        boundaries_with_fiji(folder, mirror)
        grid = "{population: POP.tif, settlement: SMOD.tif}"
        (folder / "sums.yaml").write_text(
            f"extends: world.yaml\nboundaries: world.gpkg\ngrid: {grid}"
        )
        command = [sys.executable, "-m", "popweave", "run", "results/sums/work/regions.parquet"]
        command += ["results/sums/unclaimed.csv", "--configfile", "sums.yaml"]
        command += ["--config", f"mirror={Path(mirror).resolve()}"] if mirror else []
        subprocess.run(command, cwd=folder, check=True)
        results = folder / "results/sums"
        sums = pd.concat(map(pd.read_csv, results.glob("zonal/*.csv")))
        unclaimed = pd.read_csv(results / "unclaimed.csv")["unclaimed"].item()
        jobs = pd.concat(
            {p.stem: pd.read_csv(p, sep="\t") for p in results.glob("benchmarks/**/*.tsv")}
        )
    jobs, assigned = jobs.droplevel(1), sums["population"].sum()
    print(f"grid {total:,.2f} = assigned {assigned:,.2f} + unclaimed {unclaimed:,.2f}")
    print(f"off by {assigned + unclaimed - total:.4f} people, over {len(sums):,} regions")
    fiji = sums.loc[sums["country"] == "FJI", "population"].item()
    print(f"Fiji has {fiji:,.0f} people; its 175,000 square km should have about 1,750,000")
    shown = ["RUS", "FJI", "count_unclaimed", jobs["max_rss"].idxmax()]
    print(jobs.loc[list(dict.fromkeys(shown)), ["cpu_time", "max_rss"]].round(1))
    print(
        f"{len(jobs)} jobs, {jobs['cpu_time'].sum():.0f} core-s, at most {jobs['max_rss'].max():.0f} MB"
    )


if __name__ == "__main__":
    main()
