"""Placing through the real rules, and the questions that a placed run answers."""

import gzip
import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scipy.stats import spearmanr

import popweave
from popweave.areas.synthesize import synthesize_files
from popweave.config.place import Dwellings, Schools
from popweave.core import layout
from popweave.core.ledger import Ledger
from popweave.files.output.summary import built_regions
from popweave.fit.engine import Settings
from popweave.place.cell_lists import cell_lists
from popweave.place.geb import export_region
from popweave.place.geometry import transform
from popweave.place.gridded import export_raster
from popweave.place.homes import place_households
from popweave.place.locations import Locations, location_reader
from popweave.place.placed import placed_regions
from popweave.results.query import aggregate, households_in, read_places
from popweave.workflow.jobs.cells import CellSource, list_cells
from popweave.workflow.jobs.place import (
    assign_sites,
    list_locations,
    place_regions,
    summarise_places,
)
from popweave.workflow.jobs.plan import Listing, write_listing

from helpers import command, raster, workflow
from invariants import check_invariants


def places(results):
    return {path.name: path.read_bytes() for path in results.glob("places/**/*.parquet")}


def read_export(results, region):
    """Persons with their pixel's coordinates, joined on the cell's number as GEB joins them."""
    data = gzip.decompress((results / f"glopop-sg/synthpop_{region}_grid.dat.gz").read_bytes())
    persons = np.frombuffer(data, "<i4").reshape(16, -1).T
    with rasterio.open(results / f"glopop-sg/{region}_grid_nr.tif") as file:
        numbers = file.read(1)
        x, y = file.xy(*np.nonzero(numbers > -1))
    pixel = pd.Index(numbers[numbers > -1]).get_indexer(persons[:, 15])
    assert (pixel >= 0).all()
    return persons, x[pixel], y[pixel]


def read_as_geb(region, packed, tif):
    """The persons, and GEB's rule for buildings: the nearest pixel, within the outer centres."""
    data = np.frombuffer(gzip.decompress(packed), "<i4")
    wide = any(code in region for code in ("COD", "IRN", "KWT", "MKD", "THA"))
    persons = np.delete(data.reshape(17, -1), 15, axis=0).T if wide else data.reshape(16, -1).T
    with rasterio.MemoryFile(tif) as memory, memory.open() as file:
        assert file.crs == "EPSG:4326"
        numbers = file.read(1)
        x = np.array([file.xy(0, column)[0] for column in range(file.width)])
        y = np.array([file.xy(row, 0)[1] for row in range(file.height)])
    listed = pd.Index(numbers[numbers > -1])
    assert listed.is_unique and np.isin(persons[:, 15], listed).all() and 0 not in listed

    def pixels(points):
        lon, lat = points.T[:, :, None]
        inside = (lon >= x.min()) & (lon <= x.max()) & (lat >= y.min()) & (lat <= y.max())
        nearest = numbers[np.abs(lat - y).argmin(axis=1), np.abs(lon - x).argmin(axis=1)]
        return np.where(inside[:, 0], nearest, -1)

    return persons, pixels


def check_cells(results, regions, population, settlement):
    """Check each person's settlement type, and give the persons placed and those of the grid."""
    with rasterio.open(population) as pop, rasterio.open(settlement) as smod:
        grid, urban = np.nan_to_num(pop.read(1, masked=True).filled(0)), smod.read(1) > 20
        placed = np.zeros(grid.size)
        for region in regions:
            persons, x, y = read_export(results, region)
            column, row = np.floor(~smod.transform @ (x, y)).astype(int)
            assert (urban[row, column] == (persons[:, 4] == 0)).all()
            assert not np.diff(persons[:, 15])[np.diff(persons[:, 0]) == 0].any()
            column, row = np.floor(~pop.transform @ (x, y)).astype(int)
            placed += np.bincount(row * grid.shape[1] + column, minlength=grid.size)
    return placed, grid.ravel()


def test_the_demo_is_placed_and_placed_again_without_a_refit(own_demo):
    results, inputs = own_demo / "results/demo", own_demo / "results/demo-inputs"
    subset = ["place", "--config", "regions=XAAr101,XAGr102"]
    workflow(own_demo, *subset)
    check_invariants(results)
    placed, grid = check_cells(
        results, ["XAAr101", "XAGr102"], inputs / "POP.tif", inputs / "SMOD.tif"
    )
    assert np.corrcoef(placed[placed > 0], grid[placed > 0])[0, 1] > 0.999
    persons, _, _ = read_export(results, "XAAr101")
    assert np.array_equal(persons[:, :15], popweave.read(results, region="XAAr101").iloc[:, 1:16])

    for listed in cell_lists(built_regions(results)):
        cells = gpd.read_parquet(listed.region.file(layout.CELLS))
        assert np.array_equal(listed.read().xy(), cells.get_coordinates())
    region = next(placed_regions(results))
    homes = read_places(results, region=region.region, spread=True).to_crs(4326)
    for code in (region.region, "THAr101"):
        files = own_demo / "persons.gz", own_demo / "numbers.tif"
        export_region(replace(region, region=code), *files)
        read, pixels = read_as_geb(code, *(file.read_bytes() for file in files))
        assert np.array_equal(read[:, :15], persons[:, :15])
    export_region(region, *files)
    read, pixels = read_as_geb(region.region, *(file.read_bytes() for file in files))
    assert np.array_equal(pixels(homes.get_coordinates().to_numpy()), read[read[:, 1] == 1, 15])

    own = f"place={{export: false, grid: {{population: {inputs / 'POP.tif'}}}}}"
    assert not workflow(own_demo, *subset, own).fitted and not list(results.glob("glopop-sg/*"))
    assert (pd.read_csv(results / "places.csv")["method"] == "cells").all()

    work = "workplaces: {who: {AGE: [25-34, 5]}, fabricate: 20}"
    again = workflow(own_demo, *subset, f"place={{homes: points, {work}}}")
    assert again.of("place_regions") and not again.fitted
    check_invariants(results)
    assert not list(results.glob("glopop-sg/*")) and not list(results.glob("cells/*/*"))
    points, regions = (
        gpd.read_parquet(results / "places/XAA/XAAr101.parquet"),
        gpd.read_parquet(results / "work/boundaries.parquet"),
    )
    assert points.crs == regions.crs and points.within(regions.geometry["XAAr101"]).all()
    workers = pd.read_parquet(results / "workers.parquet")
    assert len(workers) == popweave.read(results)["AGE"].isin([4, 5]).sum()


@pytest.mark.parametrize(
    ("region", "column", "options"),
    [
        ("XAAr101", "INCOME", {}),
        ("XAGr101", "WEALTH", {}),
        ("XAAr101", "EDUC", {"income_column": "EDUC", "sum_income": True}),
    ],
)
def test_dwellings_are_ranked_by_the_means_that_a_population_has(
    demo, tmp_path, region, column, options
):
    results, rng = demo / "results/demo", np.random.default_rng(0)
    arrays = {
        "ids": np.arange(50).astype(str),
        "xy": rng.random((50, 2)),
        "building_price": rng.random(50),
    }
    arrays |= {
        "floor_space": np.full(50, 1e4),
        "building": np.zeros(0, int),
        "area": np.zeros(0),
        "price": np.zeros(0),
    }
    spec = Dwellings(file="unread", ranks={"size": 0, "chance": 0}, **options).model_dump()
    population = built_regions(results, region=region)[0].file(layout.POPULATION)
    place_households(
        population, Locations("dwellings", arrays), "dwellings", spec, rng, tmp_path / "out"
    )
    means = (
        popweave.read(results, region=region)
        .groupby("HID")[column]
        .agg("sum" if options else "first")
    )
    homes = pd.read_parquet(tmp_path / "out").assign(means=means.to_numpy())
    assert means.nunique() >= 5 and homes["PRICE"].nunique() == 50
    assert homes.sort_values(["means", "PRICE"])["PRICE"].is_monotonic_increasing


def test_belgium_follows_its_grid(mirror, tmp_path):
    config = ["--configfile", "config/belgium.yaml", "--config", f"mirror={mirror}"]
    workflow(tmp_path, "place", "export_geb", *config)
    results = tmp_path / "results/belgium"
    regions = pd.read_csv(results / "regions.csv")["region"]
    placed, grid = check_cells(
        results, regions, mirror / "belgium/POP.tif", mirror / "belgium/SMOD.tif"
    )
    with rasterio.open(mirror / "belgium/POP.tif") as file:
        provinces = gpd.read_file(mirror / "belgium/provinces.geojson").to_crs(file.crs)
        grid *= rasterio.features.rasterize(
            provinces.geometry, file.shape, transform=file.transform
        ).ravel()
    variation = np.abs(placed - grid).sum() / 2 / grid.sum()
    print(f"{variation=:.2%}")
    assert variation < 0.01

    rng, found, peopled = np.random.default_rng(0), [], []
    with zipfile.ZipFile(results / layout.GEB) as archive:
        for region in regions:
            files = f"synthpop_{region}_grid.dat.gz", f"{region}_grid_nr.tif"
            persons, pixels = read_as_geb(region, *map(archive.read, files))
            centres = gpd.read_parquet(results / f"cells/BEL/{region}.parquet").geometry
            xy = centres.get_coordinates().to_numpy() + rng.uniform(-500, 500, (len(centres), 2))
            numbers = pixels(transform(xy, centres.crs))
            found += list(numbers > 0)
            peopled += list(np.isin(numbers, persons[:, 15]))
    print(f"buildings in a cell: {np.mean(found):.2%}; with households: {np.mean(peopled):.2%}")
    assert np.mean(found) > 0.99 and np.mean(peopled) > 0.95


def test_kent_county(mirror, tmp_path):
    config = ["--configfile", "config/delaware-places.yaml", "--config", f"mirror={mirror}"]
    outcome = workflow(tmp_path, "place", *config)
    results, data = tmp_path / "results/delaware-places", mirror / "delaware"
    homes = pd.concat(map(gpd.read_parquet, results.glob("places/USA/*")), ignore_index=True)
    tracts = gpd.read_file(data / "tl_2010_10_tract10.shp").set_index("GEOID10")
    assert len(homes) == 63_563 and homes.crs.to_epsg() == 4269
    for code, own in homes.groupby("REGION"):
        assert shapely.contains_xy(tracts.geometry[code], own.get_coordinates().to_numpy()).all()
    roads = gpd.read_file(data / "tl_2015_10001_roads.shp")
    near = roads.sindex.query(homes.geometry, "dwithin", distance=1e-9)[0]
    assert len(set(near)) == len(homes)

    persons = popweave.read(results)
    persons["MEMBER"] = persons.groupby(["REGION", "HID"]).cumcount() + 1
    listed = pd.concat(
        pd.read_csv(data / f"{name}_10.csv", dtype={"ID": str}).assign(sector=sector)
        for name, sector in (("public", 2), ("private", 3))
    )
    pupils = pd.read_parquet(results / "pupils.parquet").merge(persons)
    pupils = pupils.merge(listed, left_on="SITE", right_on="ID")
    assert len(pupils) == persons["SCHG"].between(1, 14).sum()
    assert (pupils["SCHG"] - 2).between(pupils["Low"], pupils["High"]).all()
    assert (pupils["SCH"] == pupils["sector"]).all()
    loads = pupils.groupby("ID").agg(n=("HID", "size"), capacity=("Students", "first"))
    overfull = set(loads.index[loads["n"] > np.ceil(loads["capacity"])])
    schools = pd.read_csv(results / "schools.csv", dtype={"id": str})
    assert set(schools["id"][schools["overfull"] > 0]) == overfull
    assert f"Overfull schools: {len(overfull)}," in outcome.output

    workers = pd.read_parquet(results / "workers.parquet").merge(persons)
    assert len(workers) == persons["ESR"].isin([1, 2, 4, 5]).sum() and workers["FABRICATED"].all()
    assert pd.read_csv(results / "workplaces.csv")["fabricated"].all()
    drawn = json.loads((results / layout.PLACES_MAP).read_text())
    assert (
        sum(row[2] for row in drawn["households"]) == 63_563 and len(drawn["households"]) <= 20_000
    )
    assert all(site["fabricated"] == (site["kind"] == "workplace") for site in drawn["sites"])


def test_paris_with_fabricated_households_and_prices(mirror, tmp_path):
    rng = np.random.default_rng(0)
    buildings = gpd.read_file(mirror / "paris/paris11_bdnb.shp").drop(columns="fid")
    # A row counts the dwellings of a group of buildings, which share them here.
    groups = pd.read_csv(mirror / "paris/building.csv")
    groups = groups.assign(part=groups["idBdTopo"].str.split("-")).explode("part")
    counts = (
        (groups["nbHousing"] / groups.groupby("ID")["ID"].transform("size"))
        .groupby(groups["part"])
        .sum()
    )
    parts = buildings["batiment_c"].str.split("-").str[0]
    buildings["dwellings"] = (parts.map(counts) / parts.map(parts.value_counts())).fillna(0).round()
    buildings.to_file(tmp_path / "buildings.gpkg")
    tracts = buildings[["code_iris", "dwellings", "geometry"]].dissolve("code_iris", "sum")
    tracts.to_file(tmp_path / "tracts.gpkg")
    totals = (
        (tracts["dwellings"] * rng.uniform(0.8, 1.2, len(tracts)) + 20).round().rename("households")
    )
    totals.to_csv(tmp_path / "totals.csv")
    sold = buildings.loc[buildings.index.repeat(buildings["dwellings"] // 8), ["batiment_c"]]
    price = rng.lognormal(9.2, 0.2, len(buildings))[sold.index] * rng.lognormal(0, 0.05, len(sold))
    sold.assign(area=rng.uniform(15, 110, len(sold)), price=price).to_csv(
        tmp_path / "sales.csv", index=False
    )
    seed = pd.DataFrame({"id": range(300), "income": rng.lognormal(10, 0.6, 300).round()})
    seed.to_csv(tmp_path / "households.csv", index=False)
    seed.loc[seed.index.repeat(rng.integers(1, 5, 300)), ["id"]].assign(age=30).to_csv(
        tmp_path / "persons.csv", index=False
    )
    (tmp_path / "paris.yaml").write_text("""
boundaries: {file: tracts.gpkg, id_column: code_iris, country: FRA}
areas:
  method: random
  country: FRA
  seed: {households: households.csv, persons: persons.csv, id: id, carry: [income]}
  tables: [{file: totals.csv, code: code_iris, count: households}]
place:
  dwellings:
    file: buildings.gpkg
    id_column: batiment_c
    height_column: hauteur
    zone_column: code_iris
    units: {file: sales.csv, building_column: batiment_c}
    income_column: income
""")
    workflow(tmp_path, "place", "--configfile", "paris.yaml")
    homes = read_places(tmp_path / "results/paris", columns="income")
    assert homes["REGION"].value_counts().to_dict() == totals.to_dict()
    assert not homes.duplicated(["REGION", "DWELLING"]).any() and homes["DWELLING"].notna().all()
    own = buildings.set_index("batiment_c").loc[homes["BUILDING"]]
    assert (own["code_iris"].to_numpy() == homes["REGION"].to_numpy()).all()
    assert own.contains(homes.geometry, align=False).all()
    priced = set(buildings["code_iris"][sold.index])
    assert (homes["PRICE"].notna() == homes["REGION"].isin(priced)).all()
    assert homes["SYNTHETIC"].sum() == (totals - tracts["dwellings"]).clip(0).sum() > 0
    income, size = (
        spearmanr(homes["income"], homes["PRICE"], nan_policy="omit")[0],
        spearmanr(homes["persons"], homes["AREA"])[0],
    )
    print(len(homes), homes["SYNTHETIC"].sum(), f"{income=:.2f}, {size=:.2f}")
    assert income > 0.25 and size > 0.2


# Zones of 2 by 2 km. `../=x` has no shape, and `void` no people.
ZONES = {
    "007": shapely.box(0, 0, 2000, 2000),
    "NA": shapely.box(2000, 0, 4000, 2000),
    "void": shapely.box(4000, 0, 6000, 2000),
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    (folder / "p.csv").write_text(
        "household_id,home,grade,private\n1,own,,no\n1,own,3,no\n2,own,,no\n"
        "3,own,,no\n3,own,3,yes\n3,own,9,yes\n"
    )
    rows = [
        f"{zone},household,home,own,{n}"
        for zone, n in (("007", 600), ("NA", 300), ("../=x", 30), ("void", 0))
    ]
    (folder / "c.csv").write_text("\n".join(["zone,level,attribute,category,count", *rows]))
    zones = gpd.GeoDataFrame(
        {"country": "XXX"}, list(ZONES), geometry=list(ZONES.values()), crs="ESRI:54009"
    )
    zones.to_parquet(folder / "zones.parquet")
    raster(folder / "pop.tif", [[10.0, 20, 5, 0], [30, 0, 0, 5]], top=2000)
    raster(folder / "smod.tif", np.full((2, 4), 11, "int16"), top=2000)
    return folder


def place_small(inputs, results, method, seed=0, **spec):
    synthesize_files(inputs / "p.csv", inputs / "c.csv", results, Settings(), 0, False)
    shared = {"shapes": inputs / "zones.parquet", "country": "", "out": results / "g"}
    shared["codes"] = [region.code for region in built_regions(results)]
    if method == "cells":
        source = CellSource(shared["shapes"], {}, [inputs / "pop.tif"], [inputs / "smod.tif"], 0)
        list_cells(source, "", shared["codes"], {}, shared["out"])
    else:
        list_locations(**shared, method=method, spec=spec)
    options = {
        "min_floor_space": 20,
        "income_column": None,
        "sum_income": False,
        "ranks": {"income": 35, "size": 35, "chance": 30},
    }
    settings = {"method": method, "seed": seed, "options": options}
    write_listing(results / "zones", Listing("", {r.code: "" for r in built_regions(results)}))
    place_regions(Ledger(results), results / "zones", results / "g", settings, results / "placed")
    return results


@pytest.mark.parametrize("method", ["cells", "points"])
def test_the_seed_alone_decides_the_places(inputs, tmp_path, method):
    first, same, other = (
        places(place_small(inputs, tmp_path / name, method, seed))
        for name, seed in (("a", 1), ("b", 1), ("c", 2))
    )
    assert len(first) == 4 and first == same and first["007.parquet"] != other["007.parquet"]


@pytest.mark.parametrize("method", ["cells", "points"])
def test_aggregating_and_querying_count_everybody_once(inputs, tmp_path, method):
    results = place_small(inputs, tmp_path, method)
    homes, persons = read_places(results), popweave.read(results)
    assert homes.geometry.isna().tolist() == (homes["REGION"] == "../=x").tolist()
    boxes = shapely.box([0, 0, 9000], [0, 1000, 0], [4000, 3000, 9100], [2000, 2000, 100])
    areas = gpd.GeoDataFrame({"name": ["all", "=north", "sea"]}, geometry=boxes, crs="ESRI:54009")
    areas.to_crs(4326).to_file(tmp_path / "areas.gpkg")
    north = homes[homes.within(boxes[1])]
    counts = aggregate(results, areas, "name").set_index("zone")
    assert counts["households"].to_dict() == {
        "all": 900 - len(north),
        "=north": len(north),
        "sea": 0,
        "": 30,
    }
    assert counts["persons"].sum() == len(persons) and len(north) > 200

    found = households_in(results, areas.iloc[[1]].to_crs(4326).geometry.item())
    assert (
        found[["REGION", "HID"]].to_numpy().tolist() == north[["REGION", "HID"]].to_numpy().tolist()
    )
    assert households_in(results, areas.iloc[[2]]).empty
    by_grade = (
        aggregate(results, tmp_path / "areas.gpkg", "name", by="grade")
        .set_index("zone")
        .loc["=north"]
    )
    expected = (
        persons.merge(north[["REGION", "HID"]])["grade"].value_counts(dropna=False).sort_index()
    )
    assert by_grade["persons"].tolist() == expected.tolist()
    with pytest.raises(popweave.InputError, match="did you mean 'grade'"):
        aggregate(results, areas, by="Grade")


def test_the_commands_write_counts_and_households(inputs, tmp_path):
    results = place_small(inputs, tmp_path, "cells")
    quarter = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 250, 1000)], crs="ESRI:54009")
    quarter.to_file(tmp_path / "flood.gpkg")
    asked = ["--results", results, "--polygons", tmp_path / "flood.gpkg", "--spread", "--out"]
    assert not command("aggregate", *asked, tmp_path / "counts.csv").returncode
    assert not command("within", *asked, tmp_path / "wet.parquet").returncode
    wet = gpd.read_parquet(tmp_path / "wet.parquet")
    assert (
        len(wet)
        == pd.read_csv(tmp_path / "counts.csv")["households"][0]
        == pytest.approx(75, abs=22)
    )
    assert households_in(results, quarter).empty  # the cell's centre is dry


def test_the_raster_in_degrees_has_each_cell_once_and_near_its_centre(inputs, tmp_path):
    results = place_small(inputs, tmp_path, "cells")
    for region in ("007", "void", "%2E.%2F%3Dx"):
        export_raster(results / f"cells/{region}.parquet", tmp_path / f"{region}.tif", degrees=True)
    cells = gpd.read_parquet(results / "cells/007.parquet").to_crs(4326)
    with rasterio.open(tmp_path / "007.tif") as file:
        numbers = file.read(1)
        assert file.crs.to_epsg() == 4326 and sorted(numbers[numbers > -1]) == [1, 2, 3]
        assert [n for (n,) in file.sample(cells.get_coordinates().to_numpy())] == [1, 2, 3]


def test_a_zone_without_buildings_gets_points_and_a_note(inputs, tmp_path):
    house = gpd.GeoDataFrame(
        {"height": [30]}, geometry=[shapely.box(10, 10, 90, 90)], crs="ESRI:54009"
    )
    house.to_file(file := str(tmp_path / "houses.gpkg"))
    results = place_small(inputs, tmp_path, "dwellings", file=file)
    summarise_places(results, "dwellings", file, [])
    homes = read_places(results, region=["007", "NA"])
    assert (
        homes["DWELLING"].isna().tolist()
        == homes.within(ZONES["NA"]).tolist()
        == [False] * 600 + [True] * 300
    )
    notes = " ".join(json.loads((results / layout.PLACES_MAP).read_text())["notes"])
    assert all(
        text in notes for text in ("NA: has no buildings", "no price", "../=x: has no boundary")
    )
    with pytest.raises(popweave.InputError, match="has nothing in any region"):
        summarise_places(results, "roads", file, [])


def test_schools_keep_to_grade_sector_and_area(inputs, tmp_path):
    results = place_small(inputs, tmp_path, "points")
    head = "id,lon,lat,low,high,capacity,district\n"
    (public := tmp_path / "public.csv").write_text(
        head + "a,0.01,0.01,1,5,900,00\nb,0.01,0.01,1,12,10,N\n"
    )
    (private := tmp_path / "private.csv").write_text(head + "p,,,1,5,900,\n")
    tables = [
        {"file": str(file), "serves": {"private": sector}, "area_column": "district"}
        for file, sector in ((public, "No"), (private, "yes"))
    ]
    spec = Schools(grade_column="grade", sites=tables).model_dump()
    assign_sites(results, "schools", spec, 0, 1.0, tmp_path / "schools.json")
    pupils = pd.read_parquet(results / "pupils.parquet")
    went = (
        pupils.assign(SITE=pupils["SITE"].astype(object).fillna(""))
        .groupby(["REGION", "GRADE"])["SITE"]
        .agg(set)
    )
    assert went["007"].tolist() == [{"a", "p"}, {""}] and went["NA"].tolist() == [{"b", "p"}, {"b"}]
    notes = " ".join(json.loads((tmp_path / "schools.json").read_text())["notes"])
    assert "b (200 for 10)" in notes and "none of their own fits: 110" in notes
    assert "none of the schools fits: 210" in notes


def test_regions_find_their_cells_without_a_shape_of_their_own(tmp_path):
    shapes = {code: shapely.box(n, 0, n + 1, 1) for n, code in enumerate(["7", "A1", "A2", "B1"])}
    countries = {"country": ["CCC", "AAA", "AAA", "BBB"]}
    frame = gpd.GeoDataFrame(countries, list(shapes), geometry=list(shapes.values()), crs=4326)
    frame.to_parquet(tmp_path / "shapes.parquet")
    grid = raster(tmp_path / "p.tif", 2.0 ** np.arange(10), top=0.6, size=0.5, crs="EPSG:4326")
    outlines = {
        "lent": {"shapes": ["B1"]},
        "part": {"shapes": ["B1"], "box": [3.5, 0, 5, 1]},
        "isle": {"box": [4.5, 0, 5, 1]},
    }
    expected = {"07": 3, "AAAt": 60, "lent": 64, "part": 128, "isle": 512, "ZZZt": 0}
    source = CellSource(tmp_path / "shapes.parquet", outlines, [grid], [], snap_km=0)
    list_cells(source, "", list(expected), {}, tmp_path / "c")
    with location_reader(tmp_path / "c") as read:
        assert {code: sum(read(code).arrays.get("people", [])) for code in expected} == expected
        assert "not placed" in read("ZZZt").note and "place.outlines" in read("isle").note
