"""Nations follow their surveys, regions add up to them, and a poverty map sets their rates."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from popweave.config.money import PovertyMap
from popweave.core.curve import LINES
from popweave.core.errors import InputError
from popweave.world.money import tables
from popweave.world.money.nations import PASS_THROUGH, Nations, lognormal, survey_curve
from popweave.world.money.poverty_map import (
    check_countries,
    countries_on,
    read_districts,
    read_regional_rates,
)
from popweave.world.money.regions import Standings, regional_targets
from popweave.world.money.tables import DECILES, MoneyTables

from helpers import examples

SURVEYS = """country,year,welfare,mean,gini,population
GHA,2000,consumption,4,40,100
GHA,2010,consumption,9,40,100
GHA,2005,income,99,40,100
"""
FUTURES = """scenario,country,year,gdp,gini
SSP2,GHA,2010,1,0.5
SSP2,GHA,2050,4,0.5
SSP3,GHA,2010,1,0.5
SSP3,GHA,2050,2,0.6
"""


@pytest.fixture
def write(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def nations(write):
    def nations(scenario="un", means=""):
        futures = [write(FUTURES, "futures.csv")]
        read = MoneyTables(
            tables.read_surveys([write(SURVEYS)]),
            tables.read_means([write(means, "means.csv")] if means else []),
            tables.read_growth(futures),
            tables.read_inequality(futures),
            {},
        )
        return Nations(read, scenario, 2010)

    return nations


@examples(30)
@given(st.floats(1, 90), st.floats(0.22, 0.62), st.booleans())
def test_a_curve_has_its_surveys_mean_gini_and_rates(mean, gini, has_rates):
    truth = lognormal(mean, gini)
    tenths = truth.at((np.arange(10_000) + 0.5) / 10_000).reshape(10, -1).sum(axis=1)
    rates = truth.below(list(LINES.values())).round(3)
    survey = {"mean": mean, "gini": np.nan} | dict(zip(DECILES, tenths / tenths.sum(), strict=True))
    survey |= dict(zip(LINES, rates if has_rates else [np.nan] * 3, strict=True))
    curve = survey_curve(pd.Series(survey))
    assert (np.diff(curve.dollars) > 0).all() and (np.diff(curve.scores) > 0).all()
    assert curve.mean == pytest.approx(mean, rel=0.04)
    assert curve.below(list(LINES.values())) == pytest.approx(
        rates, abs=1e-3 if has_rates else 0.02
    )


def test_years_between_and_beyond_the_surveys_keep_to_one_kind(nations):
    at = {year: nations().surveyed("GHA", year) for year in (2005, 2010, 2050)}
    assert [nation.basis for nation in at.values()] == ["interpolated", "survey", "scenario"]
    assert {nation.welfare for nation in at.values()} == {"consumption"}
    means = [nation.curve.mean for nation in at.values()]
    assert means == pytest.approx([6, 9, 9 * 4**PASS_THROUGH], rel=1e-3)
    assert 0 == at[2010].error < at[2005].error < at[2050].error
    worse = nations("ssp3").surveyed("GHA", 2050).curve
    assert (worse.mean, worse.gini) == pytest.approx((9 * 2**PASS_THROUGH, 0.5), rel=1e-2)


def test_yearly_means_lead_until_each_countrys_own_last_year(nations):
    means = "country,year,mean\nGHA,2010,1\nGHA,2020,2\nKEN,2010,1\nKEN,2050,1\n"
    assert nations(means=means).surveyed("GHA", 2020).curve.mean == pytest.approx(18, rel=1e-3)
    later = nations(means=means).surveyed("GHA", 2050).curve.mean
    assert later == pytest.approx(18 * (4**0.75) ** PASS_THROUGH, rel=1e-3)


def test_what_the_tables_lack_is_said(nations, caplog):
    nations("mine").surveyed("GHA", 2100)
    assert "took ssp2" in caplog.text and "does not reach 2100" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("country,year,mean\nGHA,2010,4\n", "needs a `gini`"),
        ("country,year,mean,gini\nGHA,2010,1460,40\n", "dollars per person and day"),
        ("country,year,mean,gini\nGHA,2010,4,40\nGHA,2010,5,40\n", "repeats"),
        ("country,year,mean,gini,welfare\nGHA,2010,4,40,wealth\n", "neither"),
        (
            f"country,year,mean,{','.join(DECILES)}\nGHA,2010,4,2,5,9,14,20,28,38,50,68,100\n",
            "sums",
        ),
        (f"country,year,mean,{','.join(DECILES)}\nGHA,2010,4,32,18,12,10,8,6,5,4,3,2\n", "poorer"),
    ],
)
def test_bad_surveys_are_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        tables.read_surveys([write(text)])


def test_paths_read_alike_in_three_layouts(write):
    layouts = [
        "country,year,gini\nGEO,2020,40\nGEO,2050,45\nGHA,2020,30\nGHA,2050,35\n",
        "iso,2020,2050\nGEO,0.40,0.45\nGHA,0.30,0.35\n",
        "year,GEO,GHA\n2020,40,30\n2050,45,35\n",
    ]
    for text in layouts:
        rows = tables.read_inequality([write(text)])
        assert rows["value"].tolist() == pytest.approx([0.4, 0.45, 0.3, 0.35])
        assert rows["country"].tolist() == ["GEO", "GEO", "GHA", "GHA"]


@examples(30)
@given(st.integers(0, 10**6), st.integers(1, 12), st.floats(1.5, 80))
def test_regions_add_up_to_their_nation(number, count, mean):
    rng, nation = np.random.default_rng(number), lognormal(mean, 0.45)
    standings = Standings(rng.normal(0, 0.7, count), rng.dirichlet(np.ones(count)))
    curves, dollars = standings.curves(nation), [*LINES.values(), mean]
    rates = standings.shares @ [curve.below(dollars) for curve in curves]
    assert rates == pytest.approx(nation.below(dollars), abs=2e-3)
    assert standings.shares @ [curve.mean for curve in curves] == pytest.approx(mean, rel=0.01)


@pytest.mark.parametrize("line", [None, 5.0])
def test_a_poverty_map_sets_the_rates_of_what_it_covers(line):
    nation, modelled = lognormal(6, 0.4), Standings(np.array([0.3, 0, -0.3]), np.ones(3) / 3)
    mapped = pd.DataFrame({"covered": [1, 0.5, 0], "rate": [0.6, 0.1, 0]})
    standings = modelled.under_map(nation, mapped, line)
    rates = np.array([curve.below(standings.line) for curve in standings.curves(nation)])
    model = np.array([curve.below(standings.line) for curve in modelled.curves(nation)])
    assert rates == pytest.approx([0.6, (0.1 + model[1]) / 2, model[2]], abs=2e-3)
    if line is None:  # the nation keeps its distribution
        at_three = np.mean([curve.below(3) for curve in standings.curves(nation)])
        assert at_three == pytest.approx(nation.below(3), abs=1e-3)


def test_regions_differ_by_their_tables_and_countries_are_marked(nations, caplog):
    regions = pd.DataFrame(
        {"country": ["GHA", "GHA", "SOM", "XXA"], "national_gnic": [1, 1, 1000, np.nan]},
        ["rich", "poor", "predicted", "unknown"],
    ).assign(urban=10.0, rural=10.0, listed=20.0, has_shdi=True, continent="Africa")
    quintiles = zip(regions.index, [5, 1, 3, 3], strict=True)
    rows = pd.DataFrame(quintiles, columns=["region", "category"]).assign(
        attribute="WEALTH", count=1
    )
    planned, _ = regional_targets(regions, rows, nations(), 2010)
    assert planned["rich"].curve.mean > 9 > planned["poor"].curve.mean
    assert planned["rich"].region_error > 0 == planned["predicted"].region_error
    assert planned["predicted"].about["basis"] == "predicted"
    assert 1.5 < planned["predicted"].curve.mean < 3 and planned["predicted"].nation_error > 0.3
    assert planned["unknown"].curve is None and "XXA has neither" in caplog.text
    assert "GHA are only a part" in caplog.text
    assert "GHA has a mean of" in caplog.text and "by month" in caplog.text  # its GNI is 1


def districts(path, rates):
    boxes = [shapely.box(n, 0, n + 1, 1) for n in range(len(rates))]
    gpd.GeoDataFrame({"poverty": rates}, geometry=boxes, crs=4326).to_parquet(path)
    return PovertyMap(file=str(path))


@pytest.mark.parametrize(
    "rates",
    [
        [0.5, None, 0.008],
        [50, -9999, 0.8],
        [50, 999, 0.8],
        ["50%", "n/a", "0.8%"],
        ["50", "", "0,8"],
    ],
)
def test_a_map_reads_alike_in_percent_and_with_gaps(tmp_path, rates):
    found = read_districts(districts(tmp_path / "map.parquet", rates))[1]
    assert found.tolist() == pytest.approx([0.5, np.nan, 0.008], nan_ok=True)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [([5200, 30], "no share"), ([0.2, 0.3, 0.5, 0.4, 1.2], "fractions"), ([0, None], "no rate")],
)
def test_a_map_of_something_else_is_refused(tmp_path, rates, cause):
    with pytest.raises(InputError, match=cause):
        read_districts(districts(tmp_path / "map.parquet", rates))


def test_a_map_of_the_neighbour_is_refused_although_it_overlaps(tmp_path):
    shapes, _ = read_districts(districts(tmp_path / "map.parquet", [0.5] * 3))
    boxes = [shapely.box(0, 0, 2.8, 1), shapely.box(2.8, 0, 9, 1)]
    on_map = countries_on(
        shapes, gpd.GeoDataFrame({"country": ["RWA", "UGA"]}, geometry=boxes, crs=4326)
    )
    with pytest.raises(InputError, match="is a map of RWA, but this run builds UGA"):
        check_countries("map", on_map, ["UGA"])


def test_a_table_of_regions_takes_codes_and_names(write):
    regions = pd.DataFrame(
        {"country": ["RWA", "RWA", "UGA"], "name": ["Kigali", "South", "South"]},
        ["RWAr1", "RWAr2", "UGAr1"],
    )

    def read(rows):
        spec = PovertyMap(file=str(write("region,poverty\n" + rows)))
        return read_regional_rates(spec, regions, ["RWA"]).to_dict()

    assert read("rwar1,10\nSouth,40\nUGAr1,50\nTotal,30\n") == {"RWAr1": 0.1, "RWAr2": 0.4}
    for rows, cause in {
        "UGAr1,50\n": "is a map of UGA",
        "Kigali,10\nAtlantis,20\n": "no region of RWA",
        "Kigali,10\nRWAr1,20\n": "an earlier row",
    }.items():
        with pytest.raises(InputError, match=cause):
            read(rows)


def test_the_real_surveys_of_2015_are_met(mirror):
    surveys = tables.read_surveys([mirror / "money/pip_survey_20260324_2021_01_02_PROD.dta"])
    assert surveys["country"].nunique() == 172
    for _, survey in surveys.query("year == 2015").iterrows():
        curve = survey_curve(survey)
        wanted = survey[list(LINES)].tolist()
        assert curve.below(list(LINES.values())) == pytest.approx(wanted, abs=1e-3)
        assert curve.mean == pytest.approx(survey["mean"], rel=0.03)
