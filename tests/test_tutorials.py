"""The tutorials' own commands, taken from their pages and run on the mirror."""

import re
import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import yaml

from popweave.core.files import shipped

from helpers import command, raster


@pytest.fixture(scope="module")
def folder(mirror, tmp_path_factory):
    """The mirror has no tile of GHSL over Rwanda, so an even grid with one town stands in."""
    folder = tmp_path_factory.mktemp("tutorials")
    assert command("init", folder=folder).returncode == 0
    people = np.full((260, 240), 200, np.int32)
    people[130:140, 140:150] = 5000
    raster(folder / "grid.tif", people, left=2_870_000, top=-110_000)
    world = folder / "config/world-map.yaml"
    config = yaml.safe_load(world.read_text())
    config["place"]["grid"] |= {"ghsl_epoch": None, "population": "grid.tif"}
    world.write_text(yaml.safe_dump(config))
    return folder


def with_flood_maps(mirror, folder):
    """The mirror has one flood map and no districts. Shallower and deeper copies and boxes stand in."""
    more = folder / "more"
    for name in ("aqueduct", "geoboundaries"):
        (more / name).mkdir(parents=True)
    for path in (path for path in mirror.iterdir() if not (more / path.name).exists()):
        (more / path.name).symlink_to(path)
    with rasterio.open(next(mirror.glob("hazard/*rp00100*.tif"))) as file:
        for years, factor in ((10, 0.5), (100, 1), (1000, 2)):
            with rasterio.open(more / f"aqueduct/rp{years}.tif", "w", **file.profile) as copy:
                copy.write(file.read(masked=True) * factor)
    west, south = np.mgrid[28.5:31:0.7, -3:-1:0.8].reshape(2, -1)
    names = {"shapeName": [f"District {number}" for number in range(len(west))]}
    boxes = shapely.box(west, south, west + 0.7, south + 0.8)
    name = "geoboundaries/RWA-districts.geojson"
    gpd.GeoDataFrame(names, geometry=boxes, crs=4326).to_file(more / name)
    with open(folder / "config/flood.yaml", "a") as config:  # without the real file's checksum
        config.write(f"downloads: {{{name}: {{url: 'http://127.0.0.1:9/unused'}}}}\n")
    return more


def follow(page, folder, mirror):
    """Save the page's configs, and run its commands and its Python. Gives the Python's names."""
    text, names = shipped(f"docs/tutorials/{page}.md").read_text(), {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "yaml":
            (folder / block.splitlines()[0].removeprefix("# ")).write_text(block)
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                run(shlex.split(line), folder, mirror)
    return names


def run(words, folder, mirror):
    assert words[0] == "popweave"
    if words[1] == "run":
        words += ["--config"] * ("--config" not in words) + [f"mirror={mirror}"]
    done = command(*words[1:], folder=folder)
    assert done.returncode == 0, done.stderr[-3000:]


def test_the_tutorials_work_as_written(folder, mirror, monkeypatch):
    monkeypatch.chdir(folder)
    follow("flood", folder, with_flood_maps(mirror, folder))
    risk = pd.read_excel("risk.xlsx").dropna(subset="ZONE").set_index(["hazard", "ZONE"])
    frequent, rare, rarest = (risk.loc[f"rp{years}"] for years in (10, 100, 1000))
    assert len(rare) == 12 and 0 < frequent["persons"].sum() < rare["persons"].sum()
    assert rare[["persons", "dry", "uncovered"]].sum(axis=None) == pytest.approx(14.6e6, 0.01)
    for name in ("persons", "damage"):
        annual = 0.045 * frequent[name] + 0.0495 * rare[name] + 0.0055 * rarest[name]
        assert risk.loc["annual", name].tolist() == pytest.approx(annual.tolist(), abs=0.01)
    assert (folder / "risk.png").read_bytes().startswith(b"\x89PNG")

    names = follow("epidemic", folder, mirror)
    persons = names["table"].groupby("age", observed=True)["persons"].first()
    assert persons.sum() == pytest.approx(14.6e6, 0.01) and len(persons) == 4
    assert 3 < len(names["agents"]) / names["agents"]["HOUSEHOLD_ID"].nunique() < 6

    follow("transport", folder, mirror)
    homes = pd.read_csv("activitysim/households.csv")
    census = pd.read_csv(mirror / "calm/control_totals_taz.csv", index_col="TAZ")["HHBASE"]
    assert homes.groupby("home_zone_id").size().to_dict() == census[census > 0].to_dict()
    assert {"income", "HHT", "auto_ownership", "num_workers"} <= set(homes)
    assert pd.read_csv("cars.csv")["count"].sum() == len(homes)
