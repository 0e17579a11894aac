"""The planet's targets from the real open tables, and GHSL's tiles."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio

import popweave
from popweave.core import store
from popweave.core.seed import Seed
from popweave.files.download import ghsl
from popweave.world.recipes.region import CountryRecipe, build_region

from helpers import contents, raster, workflow
from invariants import check_invariants


@pytest.fixture(scope="module")
def world(mirror, tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    workflow(
        folder, "marginals", "--configfile", "config/world.yaml", "--config", f"mirror={mirror}"
    )
    return folder


@pytest.fixture(scope="module")
def targets(world):
    rows = pd.read_parquet(world / "results/world/marginals.parquet")
    return rows.assign(country=rows["region"].str[:3])


def national_shares(targets, attribute):
    counts = targets[targets["attribute"] == attribute].pivot_table(
        "count", "country", "category", "sum"
    )
    return counts.div(counts.sum(axis=1), axis=0)


def test_every_table_of_every_region_sums_to_its_people(world, targets):
    sums = targets.groupby(["region", "attribute"])["count"].sum().unstack()
    people = sums["RURAL"].round()
    assert sums.sub(people, axis=0).abs().max(axis=None) < 0.01
    added = people.index.isin(
        pd.read_parquet(world / "results/world/work/regions.parquet").query("added").index
    )
    assert (sum(~added), people[~added].sum()) == (1753, 7_336_989_317)
    assert {"PRKt", "TWNt", "XKXt", "PRIt", "FJIt"} <= set(people.index[added])
    assert not {"HKGt", "GUFt", "MYTt", "ESHt"} & set(people.index)
    assert round(people.filter(like="ALB").sum() / 1e6, 2) == 2.87


def test_held_out_errors_and_intervals(world):
    scores = pd.read_csv(world / "results/world/imputation.csv").groupby("method")
    assert (scores.size() == 12).all() and scores["coverage"].mean().between(0.85, 0.95).all()
    errors = scores["error"].mean()
    assert errors["ensemble"] <= 0.080 and errors["ensemble+national"] <= 0.055
    assert errors["neighbours"] <= 0.111
    shares = pd.read_csv(world / "results/world/imputed.csv")
    assert len(shares) and shares["share"].between(shares["low"], shares["high"]).all()


def test_countries_follow_their_statistics(world, targets):
    ages = national_shares(targets, "AGE")
    assert ages.loc["JPN", 8] == pytest.approx(0.27, abs=0.01)
    assert national_shares(targets, "GENDER").loc["QAT", 1] == pytest.approx(0.75, abs=0.02)
    sizes = 1 / (national_shares(targets, "HHSIZE_CAT") @ (1 / np.array([1, 2, 3.5, 5.4, 8, 13])))
    assert sizes[["UKR", "DZA"]].tolist() == pytest.approx([2.5, 5.2], rel=0.04)
    joint = pd.read_parquet(world / "results/world/joint.parquet")
    women = joint[joint["region"].str[:3] == "JAM"].groupby("category")["count"].sum()
    women = women[women.index.str.match(r"[2-6]5(-\d4|\+) x 0 x ")]
    assert women[women.index.str.endswith("x 1")].sum() / women.sum() == pytest.approx(
        0.06, abs=0.02
    )
    routes = json.loads((world / "results/world/work/plan/plan.json").read_text())["routes"]
    assert [routes[country]["family"] for country in ("UKR", "MDA", "SOM")] == ["lis", "lis", "dhs"]
    screened = pd.read_csv(world / "results/world/screened.csv")
    assert {("FRA", 2015), ("SRB", 2014)} <= set(
        zip(screened["country"], screened["year"], strict=True)
    )


def test_a_sample_of_the_regions_fits(world):
    plan = world / "results/world/work/plan"
    seeds = {path.name: store.load(path, Seed) for path in plan.glob("seeds/*")}
    rows = []
    for path in sorted(plan.glob("recipes/*"))[::9]:
        recipe = store.load(path, CountryRecipe)
        code, own = min(recipe.regions), {name: seeds[file] for name, file in recipe.seeds.items()}
        rows.append(
            build_region(code, recipe.regions[code], own, recipe.fit, 0).description["summary"]
        )
    fits = pd.DataFrame(rows)
    assert (fits["persons"] == fits["target_persons"]).all()
    assert (fits["status"] == "exact").mean() >= 0.95
    assert fits["effective_households"].median() >= 1000


def test_a_region_unlike_its_borrowed_seed_gets_the_seed_schooled_anew(world):
    """Nearly all of Turkmenistan's adults have one level of education, and live in large households."""
    plan = world / "results/world/work/plan"
    recipe = store.load(plan / "recipes/TKM", CountryRecipe)
    seeds = {name: store.load(plan / "seeds" / file, Seed) for name, file in recipe.seeds.items()}
    own = recipe.regions["TKMr102"]
    thin, anew = (
        build_region("TKMr102", replace(own, rerank=rerank), seeds, recipe.fit, 0).description
        for rerank in (False, True)
    )
    assert thin["summary"]["effective_households"] < anew["summary"]["effective_households"] / 5
    assert anew["summary"]["status"] == "exact"


def test_one_dhs_file_makes_its_country_source_5(world, targets, demo, mirror):
    recode = demo / "results/demo-inputs/XHPR71FL.SAV"
    crosswalk = "{heron delta: SOMr101, highveld: SOMr102, hazel: SOMr103}"
    (world / "more.yaml").write_text(
        f"surveys:\n  SOM: {{format: dhs, file: '{recode}', crosswalk: {crosswalk}}}"
    )
    subset = [f"mirror={mirror}", "regions=SOMr101,SOMr104,GHAr101", "sample=0.05"]
    workflow(
        world, "population", "--configfile", "config/world.yaml", "more.yaml", "--config", *subset
    )
    check_invariants(world / "results/world")
    persons = popweave.read(world / "results/world", columns=["REGION", "SOURCE"])
    assert persons.drop_duplicates()["SOURCE"].tolist() == [6, 5, 5]
    regions = pd.read_csv(world / "results/world/regions.csv")
    assert regions[["seed_origin", "marginals_origin"]].values.tolist() == [
        ["donors", "published"],
        ["own", "survey"],
        ["own", "imputed"],
    ]


def test_a_subset_takes_only_its_ghsl_tiles_and_differing_codes_are_reported(demo, own_demo):
    # The demo's island lies in row 13, and across the edge between columns 16 and 17.
    (own_demo / "mirror/ghsl").mkdir(parents=True)
    for product in ("POP", "SMOD"):
        with rasterio.open(own_demo / f"results/demo-inputs/{product}.tif") as grid:
            for column in (16, 17):
                left, top = ghsl.LEFT + (column - 1) * ghsl.TILE, ghsl.TOP - 12 * ghsl.TILE
                window = grid.window(left, top - ghsl.TILE, left + ghsl.TILE, top).round_offsets()
                name = ghsl.grid_path(product, 2020, f"R13_C{column}").replace(
                    "downloads", "mirror"
                )
                raster(
                    own_demo / name,
                    grid.read(1, window=window, boundless=True),
                    left=left,
                    top=top,
                    nodata=-200,
                )
    totals = pd.concat(map(pd.read_csv, sorted(own_demo.glob("results/demo/zonal/*.csv"))))
    totals.replace({"XAAr103": "XAAr199"}).to_csv(own_demo / "totals.csv", index=False)
    grid = "{population: null, settlement: null, ghsl_epoch: 2020}"
    (own_demo / "c.yaml").write_text(
        f"extends: demo.yaml\nrun: demo\ntotals: totals.csv\nmirror: mirror\ngrid: {grid}"
    )
    outcome = workflow(
        own_demo, "population", "--configfile", "c.yaml", "--config", "countries=XAA"
    )
    assert [name[-7:] for name in sorted(outcome.of("download"))] == ["C16.tif"] * 2
    assert outcome.of("sum_grid") == {"XAA"} and len(contents(own_demo / "results/demo")) == 3
    here, there = (
        pd.read_csv(folder / "results/demo/zonal/XAA.csv") for folder in (own_demo, demo)
    )
    assert here.equals(there)
    assert pd.read_csv(own_demo / "results/demo/codes.csv")["region"].tolist() == [
        "XAAr103",
        "XAAr199",
    ]
