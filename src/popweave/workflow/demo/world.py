"""The demo's nine countries, on an island in the South Atlantic that does not exist."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine

from popweave.core.attributes import SURVEYED, UNAVAILABLE, age_class, roster_columns
from popweave.core.randomness import generator
from popweave.files.download.ghsl import CRS
from popweave.files.readers.shapes import project
from popweave.workflow.demo.truth import true_persons
from popweave.world.surveys.harmonise import quintiles

# ISO 3166 leaves codes that begin with X to users. Each: family, HDI, and the names of its regions.
COUNTRIES = {
    "XAA": ("lis", 0.92, ["Alderney Vale", "Ashmoor", "Áurea"]),
    "XAB": ("lis", 0.86, ["Birchfield", "Bellwater", "Bracken"]),
    "XAC": ("lis", 0.89, ["Cedar Coast", "Corrie", "Cold Harbour"]),
    "XAD": ("lis", 0.81, ["Dunmere", "Deepdale", "Driftway"]),
    "XAE": ("lis", 0.84, ["Elmstead", "Eastmarch", "Ember Hills"]),
    "XAF": ("lis", 0.78, ["Fernhollow", "Flint", "Far Shore"]),
    "XAG": ("dhs", 0.47, ["Great Palms", "Gorse", "Gull Bay"]),
    "XAH": ("dhs", 0.60, ["Heron Delta", "Highveld", "Hazel"]),
    "XAI": ("dhs", 0.53, ["Ironwood", "Inner Lakes", "Ibis Plain"]),
}
YEAR = 2015


@dataclass(frozen=True)
class World:
    """`persons` has the default attributes, and what surveys record: years, means and place."""

    regions: gpd.GeoDataFrame
    persons: pd.DataFrame
    population: np.ndarray
    settlement: np.ndarray
    transform: Affine


def make_world() -> World:
    rng = generator(0, "demo")
    regions = _regions(rng)
    shapes = project(regions.geometry, CRS)
    west, south, east, north = np.round(shapely.total_bounds(shapely.buffer(shapes, 4000)), -3)
    transform = Affine(1000, 0, west, 0, -1000, north)
    x, y = np.meshgrid(np.arange(west + 500, east, 1000), np.arange(north - 500, south, -1000))
    population, settlement = np.full(x.shape, -200.0), np.full(x.shape, 10, dtype=np.int16)
    parts, first = [], 1
    for (code, region), shape in zip(regions.iterrows(), shapes, strict=True):
        rural_share = np.clip(1.15 - 1.05 * region.shdi + rng.normal(0, 0.06), 0.1, 0.9)
        persons = true_persons(int(rng.integers(7000, 14000)), region.shdi, rural_share, rng)
        cells = np.flatnonzero(shapely.contains_xy(shape, x, y))
        town = shape.centroid
        distance = np.hypot(x.flat[cells] - town.x, y.flat[cells] - town.y) / 1000
        classes = np.array([30, 23, 21, 13, 12, 11])[np.digitize(distance, [1.5, 2.5, 3.5, 6, 12])]
        appeal = np.exp(-distance / np.where(classes > 20, 2, 12)) * rng.gamma(1.5, size=len(cells))
        rural = persons.groupby("household")["RURAL"].first().to_numpy() == 1
        home = np.zeros(len(rural), dtype=int)
        for who, where in ((rural, classes < 20), (~rural, classes > 20)):
            home[who] = rng.choice(cells[where], who.sum(), p=appeal[where] / appeal[where].sum())
        home = home[persons["household"]]
        settlement.flat[cells] = classes
        population.flat[cells] = np.bincount(home, minlength=x.size)[cells]
        persons["household"] += first
        first += len(rural)
        parts.append(
            persons.assign(region=code, country=region.iso_code, x=x.flat[home], y=y.flat[home])
        )
    return World(
        regions,
        _with_attributes(pd.concat(parts, ignore_index=True)),
        population,
        settlement,
        transform,
    )


def _regions(rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Three by three countries of three regions each: the cells of a bent lattice."""
    u, v = np.meshgrid(np.linspace(-1, 1, 37), np.linspace(1, -1, 37))
    lon = (
        -24 + 1.5 * u * np.sqrt(1 - v**2 / 3) + 0.07 * np.sin(5 * v) + rng.normal(0, 0.012, u.shape)
    )
    lat = -31 + v * np.sqrt(1 - u**2 / 3) + 0.06 * np.sin(6 * u) + rng.normal(0, 0.009, u.shape)
    points, rows = np.dstack([lon, lat]), []
    for position, (country, (_, hdi, names)) in enumerate(COUNTRIES.items()):
        top, left = 12 * (position // 3), 12 * (position % 3)
        for number, (name, gap) in enumerate(
            zip(names, rng.permutation([-0.04, 0, 0.04]), strict=True)
        ):
            p = points[top : top + 13, left + 4 * number : left + 4 * number + 5]
            ring = np.concatenate([p[0], p[1:, -1], p[-1, -2::-1], p[-2::-1, 0]])
            code = f"{country}r{101 + number}"
            rows.append((code, country, name, round(hdi + gap, 3), shapely.Polygon(ring)))
    columns = ["gdlcode", "iso_code", "name", "shdi", "geometry"]
    return gpd.GeoDataFrame(rows, columns=columns, crs=4326).set_index("gdlcode")


def _with_attributes(persons: pd.DataFrame) -> pd.DataFrame:
    sizes = persons.groupby("household").size().to_numpy()
    persons = persons.assign(
        AGE=age_class(persons["years"].to_numpy()),
        INCOME=UNAVAILABLE,
        WEALTH=UNAVAILABLE,
        **roster_columns(persons["RELATE_HEAD"].to_numpy(), sizes),
    )
    for country, own in persons.groupby("country"):
        ranks = quintiles(own["means"].to_numpy(), np.ones(len(own)))
        if COUNTRIES[country][0] == "dhs":
            persons.loc[own.index, "WEALTH"] = ranks
        else:
            persons.loc[own.index, "INCOME"] = ranks
            persons.loc[own.index, ["AGRI_OWNERSHIP", "FLOOR", "WALL", "ROOF"]] = UNAVAILABLE
    return persons.astype(dict.fromkeys(SURVEYED, np.int8))
