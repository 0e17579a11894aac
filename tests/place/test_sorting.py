"""Households are sorted over cells by density, by an index of wealth, or by a poverty map."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

import popweave
from popweave.config.place import Wealth
from popweave.core.errors import InputError
from popweave.place.cell_lists import Cells
from popweave.place.geometry import transform
from popweave.place.locations import Locations
from popweave.place.sorting import DENSITY_SLOPE, Districts, density_scores, index_scores
from popweave.place.spread import Spread
from popweave.place.wealth import read_index
from popweave.workflow.jobs.sorting import CountryCells, Sorter

from helpers import examples, workflow
from invariants import check_invariants

MOLLWEIDE, LATTICE = CRS("ESRI:54009"), Affine(1000, 0, 0, 0, -1000, 30_000)


def square(rng):
    """30 by 30 cells, with a town in the west."""
    row, column = np.divmod(np.arange(900), 30)
    return Cells(
        LATTICE, row, column, rng.gamma(2, 50, 900) * np.where(column < 6, 9, 1), 1 * (column >= 6)
    )


def homes(rng, cells):
    rural = rng.random(4000) < cells.people @ cells.rural / cells.people.sum()
    dollars = np.exp(rng.normal(1.5 - 0.5 * rural, 0.7))
    persons = rng.uniform(10, 90, 4000)
    persons *= (np.bincount(cells.rural, cells.people) / np.bincount(rural, persons))[1 * rural]
    return {"RURAL": 1 * rural, "DOLLARS": dollars}, persons


def poor_by_cell(cells, heads, persons, line):
    spread = Spread.fit(cells, heads, persons)
    kinds = spread.kinds.of(heads, len(persons))
    poor = np.bincount(kinds, persons * (heads["DOLLARS"] < line), len(spread.table))
    expected = cells.people * persons.sum() / cells.people.sum()
    assert spread.cell_persons == pytest.approx(expected, rel=1e-3)
    return (poor @ spread.shares)[spread.classes.of_cell] * spread.within / spread.cell_persons


def test_density_is_that_within_about_five_kilometres_whatever_the_cells_size():
    for metres in (1000, 250):
        row, column = np.divmod(np.arange((side := 30_000 // metres) ** 2), side)
        people = np.where(column < side // 2, 2000, 200) * (metres / 1000) ** 2
        cells = Cells(Affine.scale(metres, -metres), row, column, people, 0 * row)
        scores = density_scores(cells, MOLLWEIDE).reshape(side, side)[side // 2]
        density = np.exp(scores[[side // 4, 3 * side // 4]] / DENSITY_SLOPE)
        assert density == pytest.approx([2000, 200], rel=0.03)


def test_scores_sort_within_town_and_country_and_leave_their_gap_alone():
    rng = np.random.default_rng(0)
    cells = square(rng)
    heads, persons = homes(rng, cells)
    plain = poor_by_cell(cells, heads, persons, 3)
    rates = poor_by_cell(
        replace(cells, score=cells.row / 30 - 2.0 * cells.rural), heads, persons, 3
    )
    for chosen in (cells.rural == 0, cells.rural == 1):
        mean = np.average(rates[chosen], weights=cells.people[chosen])
        assert mean == pytest.approx(plain[chosen][0], abs=1e-5)
        assert rates[chosen][0] > rates[chosen][-1] + 0.2


@examples(8)
@given(st.integers(0, 10**6))
def test_districts_get_a_maps_rates_also_where_its_towns_are_poor(number):
    rng = np.random.default_rng(number)
    cells, edges = square(rng), np.array([0, 2.5, 5.3, 11.7, 20.2, 26]) * 1000
    shapes = gpd.GeoSeries(shapely.box(edges[:-1], 0, edges[1:], 30_000), crs=MOLLWEIDE)
    wanted = pd.Series(rng.uniform(0.1, 0.8, 5)).mask(np.arange(5) == 3)
    districts = Districts(shapes, wanted)
    covered, rate = districts.cover(cells, MOLLWEIDE)
    poverty = districts.cell_rates(cells, MOLLWEIDE, density_scores(cells, MOLLWEIDE), rest=0.3)
    heads, persons = homes(rng, cells)
    overall = covered * rate + (1 - covered) * 0.3
    line = np.quantile(heads["DOLLARS"], overall, weights=persons, method="inverted_cdf")
    rates = poor_by_cell(replace(cells, poverty=poverty), heads, persons, line)
    shares = np.diff((edges[:, None] / 1000 - cells.column).clip(0, 1), axis=0) * cells.people
    found = shares @ rates / shares.sum(axis=1)
    assert found[wanted.notna()] == pytest.approx(wanted.dropna().to_numpy(), abs=0.005)


def test_an_index_reads_alike_as_a_raster_points_and_polygons(tmp_path):
    cells = square(np.random.default_rng(0))
    values = np.where(cells.row == 29, -9999, cells.column - 10.0)
    profile = {"width": 30, "height": 30, "count": 1, "dtype": "float64", "transform": LATTICE}
    with rasterio.open(tmp_path / "i.tif", "w", crs=MOLLWEIDE, **profile) as raster:
        raster.write(values.reshape(30, 30), 1)
    lon, lat = transform(cells.xy(), MOLLWEIDE).T
    pd.DataFrame({"Latitude": lat, "Longitude": lon, "rwi": values, "error": 1}).to_csv(
        tmp_path / "i.csv"
    )
    points = gpd.GeoDataFrame({"z": values}, geometry=shapely.points(cells.xy()), crs=MOLLWEIDE)
    points.to_parquet(tmp_path / "points.parquet")
    points.set_geometry(points.buffer(500, cap_style="square")).to_parquet(tmp_path / "i.parquet")
    places = np.vstack([cells.xy()[:30], [[90_000, 0]]])
    for name in ("i.tif", "i.csv", "points.parquet", "i.parquet"):
        found = read_index(Wealth(file=str(tmp_path / name)))(places, MOLLWEIDE)
        assert found == pytest.approx([*values[:30], np.nan], nan_ok=True), name
    far = Locations(
        "cells",
        {
            "row": cells.row + 500,
            "column": cells.column,
            "people": cells.people,
            "rural": cells.rural,
        },
    )
    sorter = Sorter(["a"], index={"file": str(tmp_path / "i.csv")}, alone=True)
    with pytest.raises(InputError, match="another country"):
        list(sorter.scored(CountryCells(MOLLWEIDE, LATTICE, [("a", far)]), ["a"]))


def test_the_unit_of_an_index_does_not_matter_and_gaps_are_average():
    cells = square(np.random.default_rng(0))
    index = np.where(cells.row == 0, np.nan, cells.row)
    (scores,), (others,) = (index_scores([values], [cells]) for values in (index, np.exp(index)))
    assert scores == pytest.approx(others) and abs(scores[0]) < 0.1 and scores[30] < -0.5


def test_a_run_returns_a_maps_rates_and_a_region_alone_is_the_same(own_demo):
    results = own_demo / "results/demo"
    regions = gpd.read_file(own_demo / "results/demo-inputs/regions.geojson")
    west, south, east, north = (country := regions[regions["iso_code"] == "XAG"]).total_bounds
    steps = np.linspace(south, north, 8)
    strips = shapely.box(west, steps[:-1], east, steps[1:]) & country.union_all()
    rates = pd.Series([20, 35, np.nan, 80, 45, 10, 60], [f"d{n}" for n in range(7)])
    districts = gpd.GeoDataFrame(
        {"id": rates.index, "poverty": rates.values}, geometry=strips, crs=4326
    )
    districts.to_file(own_demo / "map.gpkg")
    config = ["--config", "poverty_map={file: map.gpkg, line: 3.65}"]
    outcome = workflow(own_demo, "place", *config)
    assert outcome.fitted == set(country["gdlcode"])
    table = popweave.tabulate(
        results, "DOLLARS", country="XAG", cut={"DOLLARS": [3.65]}, zones=districts, id_column="id"
    ).pivot(index="ZONE", columns="DOLLARS", values="count")
    found = 100 * table.iloc[:, 0] / table.sum(axis=1)
    assert (found - rates).abs().max() < 0.5
    notes = popweave.expose(
        results, strips[3], country="XAG", by="DOLLARS", cut={"DOLLARS": [3]}
    ).attrs["notes"]
    assert "In XAG, dollars are consumption." in notes and "`poverty_map`" in " ".join(notes)
    check_invariants(results)
    whole = popweave.read(results, region="XAGr102")
    assert not workflow(own_demo, "compact", *config, "regions=XAGr102").fitted
    assert popweave.read(results, region="XAGr102").equals(whole)
