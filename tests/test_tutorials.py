"""The tutorials' and the README's own commands, taken from their pages and run on the mirror."""

import gzip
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
    text, names = shipped(page).read_text(), {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "yaml":
            (folder / block.splitlines()[0].removeprefix("# ")).write_text(block)
        elif language == "python":
            exec(block, names)
        elif language == "sh" and not block.startswith("make"):
            for line in block.replace("\\\n", "").splitlines():
                run(shlex.split(line), folder, mirror)
    return names


def run(words, folder, mirror):
    assert words[0] == "popweave"
    if words[1] == "run":
        words += ["--config"] * ("--config" not in words) + [f"mirror={mirror}"]
    done = command(*words[1:], folder=folder)
    assert done.returncode == 0, done.stderr[-3000:]


def test_the_flood_tutorial_and_the_readme_work_as_written(folder, mirror, monkeypatch):
    monkeypatch.chdir(folder)
    mirror = with_flood_maps(mirror, folder)
    follow("docs/tutorials/flood.md", folder, mirror)
    risk = pd.read_excel("risk.xlsx").dropna(subset="ZONE").set_index(["hazard", "ZONE"])
    frequent, rare, rarest = (risk.loc[f"rp{years}"] for years in (10, 100, 1000))
    assert len(rare) == 12 and 0 < frequent["persons"].sum() < rare["persons"].sum()
    assert rare[["persons", "dry", "uncovered"]].sum(axis=None) == pytest.approx(14.6e6, 0.01)
    for name in ("persons", "damage"):
        annual = 0.045 * frequent[name] + 0.0495 * rare[name] + 0.0055 * rarest[name]
        assert risk.loc["annual", name].tolist() == pytest.approx(annual.tolist(), abs=0.01)
    assert (folder / "risk.png").read_bytes().startswith(b"\x89PNG")

    follow("README.md", folder, mirror)
    flooded = pd.read_csv("flooded.csv").groupby("DOLLARS")["persons"].sum()
    assert flooded.index.tolist() == [0, 3] and 0.2 < flooded[0] / flooded.sum() < 0.6
    assert flooded.sum() == pytest.approx(rare["persons"].sum(), 1e-4)


def test_the_epidemic_tutorial_runs_starsim_and_epydemix(folder, mirror, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("STARSIM_INSTALL_FONTS", "0")
    names = follow("docs/tutorials/epidemic.md", folder, mirror)
    people, infected = names["table"], names["infected"]
    inhabitants = people["weight"].sum()
    assert 1.2e6 < inhabitants < 2.5e6 and names["model"].population.Nk.sum() == round(inhabitants)
    assert 0.05 * inhabitants < infected[10] < 0.85 * infected[None] < inhabitants
    ages = names["sim"].people.age.raw[: len(people)]
    assert ages == pytest.approx(people["age"].to_numpy(), abs=0.6)  # 200 days have passed
    assert names["days"].trajectories[0].compartments["Recovered_total"][-1] > 0.05 * inhabitants


def test_the_transport_tutorial_has_persons_with_and_without_a_census(folder, mirror, monkeypatch):
    monkeypatch.chdir(folder)
    follow("docs/tutorials/transport.md", folder, mirror)
    for name in ("kent", "city"):
        homes, persons, zones = (
            pd.read_csv(f"{name}/{table}.csv") for table in ("households", "persons", "land_use")
        )
        assert (homes[["income", "num_workers"]].dtypes == "int64").all()
        assert (persons[["age", "sex", "pemploy", "pstudent", "ptype"]].dtypes == "int64").all()
        assert 0.3 < homes["num_workers"].sum() / len(persons) < 0.55
        assert set(homes["home_zone_id"]) <= set(zones["zone_id"])
    assert homes["HHT"].between(1, 7).all()
    assert len(pd.read_csv("kent/households.csv")) == 63_563  # the census's count
    assert zones["TOTPOP"].sum() == 50 * len(persons) and (zones["TOTEMP"] > 0).sum() > 20
    plans = gzip.decompress((folder / "matsim/population.xml.gz").read_bytes())
    assert plans.count(b'type="education"') == pytest.approx((persons["pstudent"] < 3).sum(), 0.02)
