"""Inputs and checks that several test files share."""

import io
import json
import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import settings

from popweave.cli import main
from popweave.results.homes import find_homes

POPWEAVE = [sys.executable, "-m", "popweave"]


MOST_EXAMPLES = int(os.environ.get("POPWEAVE_EXAMPLES", 1000))  # `make quick` sets it


def examples(number):
    """How many cases a property-based test tries."""
    return settings(max_examples=min(number, MOST_EXAMPLES))


def command(*arguments, folder=None, env=None):
    """A new process takes a second to import, so only the pipeline and another `env` get one."""
    words = list(map(str, arguments))
    if env or words[:1] == ["run"]:
        return subprocess.run(
            [*POPWEAVE, *words], cwd=folder, env=env, capture_output=True, text=True
        )
    out, errors, status = io.StringIO(), io.StringIO(), 0
    with chdir(folder or "."), redirect_stdout(out), redirect_stderr(errors):
        try:
            main(words)
        except SystemExit as leaving:
            status = leaving.code or 0
    return subprocess.CompletedProcess(words, status, out.getvalue(), errors.getvalue())


def run_after_mounting(mount, folder, *arguments):
    """Run the pipeline after the shell command `mount`, whose mounts only it can see."""
    if subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("needs root, to mount a folder")
    shell = ["unshare", "--mount", "sh", "-c", f'{mount} && exec "$@"', "sh"]
    words = [*shell, *POPWEAVE, "run", *arguments]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


@dataclass
class Outcome:
    output: str
    jobs: set  # such as "plan" and "synthesize/XAA"
    fitted: set  # the regions whose compact file was written

    def of(self, rule):
        """What the rule ran for, such as the regions' codes."""
        return {job.rpartition("/")[2] for job in self.jobs if job.startswith(rule + "/")}


def _logs(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.log")}


def workflow(folder, *arguments, fails=False, env=None):
    """Run the pipeline in a folder. The jobs that ran are those that wrote their log."""
    before = _logs(folder)
    done = command("run", *arguments, folder=folder, env=env)
    output = done.stdout + done.stderr
    assert (done.returncode != 0) == fails, output[-5000:]
    written = [path for path, age in _logs(folder).items() if before.get(path) != age]
    jobs = set()
    for path in written:
        name = str(path.relative_to(folder).with_suffix(""))
        if "/logs/" in name:
            jobs.add("download/" * name.startswith("downloads") + name.partition("/logs/")[2])
    logs = [path.read_text() for path in written if path.parent.name == "synthesize"]
    lines = [line for log in logs for line in log.splitlines() if line.startswith("{")]
    return Outcome(output, jobs, {json.loads(line)["region"] for line in lines})


def contents(results):
    """The bytes of each population file of a run."""
    return {path.name: path.read_bytes() for path in Path(results).glob("population/**/*.parquet")}


def check_households(persons):
    """Every household has one head, who is first, and the size class and type of its members."""
    key = persons["REGION"].astype("category").cat.codes.astype("int64") * 2**32 + persons["HID"]
    first = (key != key.shift()).to_numpy()
    assert first.sum() == key.nunique()
    assert ((persons["RELATE_HEAD"] == 1) == first).all()
    household = np.cumsum(first) - 1
    size = np.bincount(household)
    partner, child, other = (
        np.bincount(household, persons["RELATE_HEAD"].isin(codes)) > 0
        for codes in ([2], [3], [4, 5])
    )
    expected = np.select(
        [size == 1, partner & ~child, partner & child, child],
        [1, 2 + 3 * other, 3 + 3 * other, 4 + 3 * other],
        8,
    )
    assert (persons["HHTYPE"] == expected[household]).all()
    assert (persons["HHSIZE_CAT"] == np.digitize(size, [1, 2, 3, 5, 7, 11])[household]).all()


def controls(*rows, zone="z"):
    frame = pd.DataFrame(rows, columns=["level", "attribute", "category", "count"])
    return frame.assign(zone=zone)


def raster(path, cells, *, left=0, top=0, size=1000, crs="ESRI:54009", nodata=None):
    cells = np.atleast_2d(np.asarray(cells))
    shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": cells.dtype}
    where = {"crs": crs, "transform": Affine(size, 0, left, 0, -size, top), "nodata": nodata}
    with rasterio.open(path, "w", driver="GTiff", compress="lzw", **shape, **where) as file:
        file.write(cells, 1)
    return path


def shapes(path, crs="ESRI:54009", **geometries):
    frame = gpd.GeoDataFrame(
        {"code": list(geometries)}, geometry=list(geometries.values()), crs=crs
    )
    frame.to_file(path)
    return path


def strips(results, region):
    """Two zones over a region's cells. They leave its eastern third outside."""
    (home,) = find_homes(results.select(region=region))
    west, south, east, north = home.bounds
    x = np.linspace(west, east, 4)
    return gpd.GeoSeries(shapely.box(x[:2], south, x[1:3], north), [70, 30], crs=home.crs)
