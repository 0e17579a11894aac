"""The demo's raw inputs, in the formats of the real ones. config/demo.yaml names them."""

from pathlib import Path

import numpy as np
import pandas as pd
from affine import Affine

from popweave.core.attributes import ATTRIBUTES, CORE, SURVEYED
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike, atomic
from popweave.core.randomness import generator
from popweave.files.download.ghsl import CRS
from popweave.grids.geotiff import open_geotiff
from popweave.workflow.demo.activities import write_activities
from popweave.workflow.demo.future import write_scenarios
from popweave.workflow.demo.money import write_money
from popweave.workflow.demo.surveys import draw_sample, write_dhs, write_lis
from popweave.workflow.demo.world import COUNTRIES, YEAR, World, make_world


def fabricate(folder: PathLike) -> None:
    folder, world = Path(folder), make_world()
    persons = world.persons
    with atomic(folder / "truth.parquet") as partial:
        truth = persons.rename(columns={"region": "REGION", "household": "HID"})
        truth[["REGION", "HID", *SURVEYED]].to_parquet(partial, index=False)
    with atomic(folder / "regions.geojson") as partial:
        partial.write_text(world.regions.drop(columns="shdi").reset_index().to_json(drop_id=True))
    write_grid(folder / "POP.tif", world.population, world.transform)
    write_grid(folder / "SMOD.tif", world.settlement, world.transform)
    write_csv(folder / "shdi.csv", _development(world))
    write_scenarios(world, folder)
    write_money(folder)
    write_activities(folder)

    national = [
        persons.groupby(["country", categories.rename("category")]).size()
        for categories in (persons["AGE"], persons["GENDER"].map(ATTRIBUTES["GENDER"].labels))
    ]
    long = pd.concat(national, keys=["AGE", "GENDER"], names=["attribute"]).rename("count")
    write_csv(
        folder / "national.csv", long.reset_index()[["country", "attribute", "category", "count"]]
    )
    published = persons[persons["country"] == "XAF"]
    for name in CORE["lis"]:
        counts = pd.crosstab(published["region"], published[name])
        counts = counts.reindex(columns=ATTRIBUTES[name].codes, fill_value=0).add_prefix("X")
        write_csv(
            folder / f"marginals_{name.lower()}.csv", counts.rename_axis("GDLcode").reset_index()
        )

    def sample(country: str) -> tuple[pd.DataFrame, list[str]]:
        own = persons[persons["country"] == country]
        return draw_sample(own, 700, generator(0, "survey", country)), COUNTRIES[country][2]

    write_lis(*sample("XAA"), folder / "xa15")
    write_lis(*sample("XAB"), folder / "xb15")
    write_lis(*sample("XAC"), folder / "xc15", regions=False)
    write_lis(*sample("XAD"), folder / "xd15", rural=False)
    rng = generator(0, "dhs")
    write_dhs(*sample("XAG"), folder / "XGPR71DT.zip", folder / "XGGE71FL.zip", rng)
    write_dhs(*sample("XAH"), folder / "XHPR71FL.SAV", None, rng)


def write_grid(path: PathLike, cells: np.ndarray, transform: Affine) -> None:
    """A GeoTIFF with GHSL's projection and nodata value."""
    height, width = cells.shape
    profile = {"count": 1, "crs": CRS, "nodata": -200, "compress": "lzw"}
    size = {"height": height, "width": width, "dtype": cells.dtype, "transform": transform}
    with open_geotiff(path, **profile, **size) as raster:
        raster.write(cells, 1)


def _development(world: World) -> pd.DataFrame:
    """GDL's long layout, with a national row for each country."""
    regional = world.regions[["iso_code", "shdi"]].reset_index().assign(level="Subnat")
    national = pd.DataFrame(
        [(f"{c}t", c, hdi, "National") for c, (_, hdi, _) in COUNTRIES.items()],
        columns=regional.columns,
    )
    table = pd.concat([national, regional], ignore_index=True).assign(year=YEAR)
    shdi = table["shdi"]
    components = {"lifexp": 38 + 47 * shdi, "esch": 18 * shdi, "msch": 19 * shdi - 4.5}
    return table.assign(**components, gnic=np.exp(4 + 7.3 * shdi)).round(3)
