from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit

import popweave
from popweave import PopweaveError
from popweave.config.load import load_config
from popweave.config.years import Census, Projection
from popweave.core.attributes import age_class
from popweave.core.period import Period
from popweave.core.seed import Seed
from popweave.workflow.demo.truth import true_persons
from popweave.workflow.jobs.regions import list_regions
from popweave.workflow.runner.checks import check_inputs
from popweave.world.anchors.households import SIZES
from popweave.world.anchors.persons import AGES, read_education
from popweave.world.anchors.schemes import PYRAMID
from popweave.world.anchors.sizes import by_size
from popweave.world.projection.complete import complete
from popweave.world.projection.households import observed_change, project_sizes, with_sizes
from popweave.world.projection.nations import Nations, share_out
from popweave.world.projection.project import base_anchors, project
from popweave.world.projection.regions import project_regions
from popweave.world.projection.tables import ScenarioTables, read_region_history, read_urban
from popweave.world.recipes.update import update_seed
from popweave.world.regions.development import read_development

from helpers import check_households, workflow
from invariants import check_invariants

TOTALS = """region,country,urban,rural,shdi
XAAr101,XAA,500,100,0.8
XAAr102,XAA,100,300,0.7
XABr101,XAB,200,200,0.5
"""


def pyramids(**countries):
    """Each country has these totals in 2015 and 2050, and is older in the second year."""
    rows = {}
    for country, totals in countries.items():
        for year, total, decay in zip((2015, 2050), totals, (30, 60), strict=True):
            shape = np.repeat(np.exp(-AGES / decay), 2)
            rows[country, year] = total * shape / shape.sum()
    return pd.DataFrame(rows).T.rename_axis(["country", "year"])


def scenario(population, **more):
    groups = pd.DataFrame({"subregion": ["N", "N", "S", "N"]}, ["XAA", "XAB", "XAC", "XAD"])
    tables = ScenarioTables(
        "test",
        population,
        read_education([]),
        read_urban([], ""),
        read_region_history([]),
        groups.assign(name=groups.index),
    )
    return replace(tables, **more)


def table(folder, census=None, year=2015, apart=None):
    (folder / "totals.csv").write_text(TOTALS)
    (folder / "census.csv").write_text(f"region,persons\n{census}")
    list_regions(
        totals=folder / "totals.csv",
        zonal=[],
        shapes=None,
        development=[],
        census=[Census(file=str(folder / "census.csv"), year=year)] if census else [],
        parents=None,
        surveys=[],
        year=2015,
        grid_year=2015,
        apart=apart or {},
        within={},
        completing=None,
        drafts=folder,
        out=folder / "regions.parquet",
    )
    return pd.read_parquet(folder / "regions.parquet")


def people(regions, tables, year=2050, **links):
    nations = Nations(tables, Period(year, 2015, "test"))
    found = project_regions(regions, nations, Projection(**links))
    return (found["urban"] + found["rural"]).round(6).to_dict(), nations


@given(st.lists(st.floats(0, 1e9), min_size=1, max_size=30), st.integers(0, 10**10))
def test_whole_numbers_meet_the_total(weights, total):
    whole = share_out(
        pd.Series({"XAA": total}), pd.Series(weights), pd.Series(["XAA"] * len(weights))
    )
    assert whole.sum() == total and (whole % 1 == 0).all() and (whole >= 0).all()


def test_a_country_that_the_table_lacks_follows_its_subregion(tmp_path):
    found, nations = people(table(tmp_path), scenario(pyramids(XAA=(1000, 2001), XAC=(50, 10))))
    assert found == {"XAAr101": 1201, "XAAr102": 800, "XABr101": 800}
    assert nations.note("XAB") == "XAB follows N in population" and not nations.note("XAA")


def test_nobody_is_counted_twice(tmp_path):
    tables = scenario(pyramids(XAA=(600, 900), XAB=(300, 600), XAC=(400, 100), XAD=(100, 50)))
    regions = table(tmp_path, apart={"XAAr102": "XAC"})
    found = people(regions, tables, within={"XAD": "XABr101"})[0]
    assert found == {"XAAr101": 900, "XAAr102": 100, "XABr101": 650}
    for within, added in (({"XAD": "XABr101"}, []), ({}, ["XADt"])):
        whole = complete(regions, read_development([], 2015), tables, 2015, within)
        assert list(whole.index[whole["added"]]) == added
    assert whole.loc["XADt", ["urban", "rural"]].sum() == pytest.approx(100)
    assert whole.at["XADt", "shdi"] == 0.5
    shared = people(table(tmp_path), scenario(pyramids(XAA=(1400, 2800))), part_of={"XAB": "XAA"})
    assert shared[0] == {"XAAr101": 1200, "XAAr102": 800, "XABr101": 800}
    assert shared[1].note("XAA") == "the scenario's total of XAA is shared by XAA, XAB"
    links = Projection(apart={"XAAr102": "XAC"}, within={"XAD": "XABr101"})
    anchors = base_anchors(
        None, tables, 2015, regions, pd.DataFrame(1 / 6, regions.index, range(1, 7))
    )
    notes = project(regions, anchors, None, tables, Period(2050, 2015, "test"), links).notes
    assert notes["XAAr102"] == "it is XAC, which the scenario counts apart from XAA"
    assert notes["XABr101"] == "it includes XAD, which the scenario counts apart from XAB"


def test_a_part_of_a_country_does_not_get_all_its_people(tmp_path):
    found, nations = people(table(tmp_path), scenario(pyramids(XAA=(1e6, 2e6), XAB=(400, 400))))
    assert found["XAAr101"] == 1200 and "a part of it" in nations.note("XAA")


def test_a_scenario_in_thousands_is_refused(tmp_path):
    with pytest.raises(PopweaveError, match="if its counts are thousands"):
        people(table(tmp_path), scenario(pyramids(XAA=(1, 2), XAB=(400, 400))))


def test_a_census_holds_in_its_own_year_alone(tmp_path):
    regions = table(tmp_path, "XAAr101,77", year=2050)
    tables = scenario(pyramids(XAA=(1000, 2000), XAB=(400, 400)))
    assert people(regions, tables)[0] == {"XAAr101": 77, "XAAr102": 800, "XABr101": 400}
    assert people(regions, tables, 2015)[0]["XAAr101"] == 600


@pytest.mark.parametrize("cell", ["", "NA"])
def test_a_region_without_a_count_keeps_its_total_and_says_so(tmp_path, caplog, cell):
    regions = table(tmp_path, f"XAAr101,77\nXAAr102,{cell}\n")
    assert (regions["urban"] + regions["rural"])[["XAAr101", "XAAr102"]].tolist() == [77, 400]
    assert "no count in census.csv" in regions.at["XAAr102", "issue"]
    assert "not used for XAAr102" in caplog.text


def test_urban_shares_move_by_the_change_and_not_to_the_level(tmp_path):
    (tmp_path / "old.csv").write_text("country,1990,2015\nXAA,5,10\n")
    (tmp_path / "new.csv").write_text(
        "scenario,country,year,urban\nA,XAA,2015,20\nA,XAA,2050,40\nB,XAA,2050,99\n"
    )
    urban = read_urban([tmp_path / "old.csv", tmp_path / "new.csv"], "a")
    odds = urban.set_index("year")["odds"]
    assert odds[2015] - odds[1990] == pytest.approx(logit(0.1) - logit(0.05))
    nations = Nations(scenario(pyramids(XAA=(1000, 2000)), urban=urban), Period(2050, 2015, "a"))
    found = project_regions(table(tmp_path), nations, Projection())[:2]
    assert found["urban"].sum() / 2000 == pytest.approx(expit(logit(0.6) + logit(0.4) - logit(0.2)))
    with pytest.raises(PopweaveError, match="no scenario 'c', only a, b"):
        read_urban([tmp_path / "new.csv"], "c")


def test_a_regions_trend_goes_on_without_a_jump_and_fades(tmp_path):
    rows = [
        (f"xaar10{n}", y, 1.01 ** (y * (n - 1) - 2000)) for n in (1, 2) for y in range(2000, 2020)
    ]
    history = pd.DataFrame(rows, columns=["code", "year", "value"])
    history.loc[history["code"] == "xaar101", "value"] = 1.0
    population = pyramids(XAA=(1e3, 1e3), XAB=(400, 400))
    regions, tables = table(tmp_path), scenario(population, history=history)
    grown = [people(regions, tables, y)[0]["XAAr102"] for y in (2015, 2016, 2025, 2040, 2050)]
    assert grown[0] == 400 and 1 <= grown[1] - grown[0] <= 3
    assert 0 < grown[4] - grown[3] < (grown[2] - grown[0]) / 2


def test_households_shrink_as_a_country_ages_and_heed_its_censuses():
    population = pyramids(XAA=(1, 1))
    then, now = (population.xs(year, level="year") for year in (2015, 2050))
    size = project_sizes(pd.Series({"XAA": 4.0}), then, now)["XAA"]
    assert 2.5 < size < 3.2
    rows = pd.DataFrame({"country": "XAA", "year": [2015, 2050], "size": [4, size / 2], "trust": 1})
    assert observed_change(rows, population, 2015, 2050)["XAA"] == pytest.approx(0.5, abs=1e-3)
    assert observed_change(rows, population, 2015, 1990)["XAA"] == 1


def test_smaller_households_draw_near_those_of_other_countries():
    means = np.linspace(2.2, 6, 40)
    shares = np.exp(-np.abs(np.arange(1, 12) - means[:, None]))
    base = pd.DataFrame(shares, columns=SIZES).assign(size=means, female_head=0.2)
    same = with_sizes(base, base["size"])
    assert np.allclose(by_size(same), by_size(base), atol=1e-3)
    moved = with_sizes(base, base["size"].clip(upper=2.2))
    assert np.abs(by_size(moved)[-1] - by_size(base)[0]).sum() < 0.2
    assert moved["female_head"].iloc[[0, -1]].tolist() == pytest.approx([0.2, 0.5])


def test_unknown_years_and_scenarios_are_refused_with_what_there_is():
    with pytest.raises(PopweaveError, match="2015 to 2050, and not for 2051"):
        scenario(pyramids(XAA=(1, 1))).check_year(2051)
    with pytest.raises(PopweaveError, match="'ssp9'; there are un, ssp1, ssp2, ssp3"):
        load_config(overrides={"scenario": "SSP9"})
    with pytest.raises(PopweaveError, match="ssp1 has 1950 to 2100, and not 2101"):
        load_config(overrides={"scenarios": None, "series": {"years": [2050, 2101]}})


def test_a_year_beyond_the_users_tables_is_refused_before_any_job(demo, monkeypatch):
    monkeypatch.chdir(demo)
    with pytest.raises(
        PopweaveError, match="un: has population for 1990 to 2100, and not for 2101"
    ):
        check_inputs(load_config(overrides={"year": 2101}))


def test_only_a_base_year_or_a_scenario_makes_a_projection():
    assert load_config(overrides={"year": 2020, "base_year": None}).period == Period(2020, 2020)
    assert load_config(overrides={"year": 2020}).period == Period(2020, 2015, "un")


def test_a_series_builds_only_what_is_new(own_demo):
    def series(years):
        (own_demo / "s.yaml").write_text(f"series: {{years: {years}, scenarios: [ssp1]}}")
        return workflow(own_demo, "series", "--configfile", "s.yaml", "--config", "countries=XAG")

    series([2050])
    added, results = series([2050, 2100]), own_demo / "results/demo"
    check_invariants(results)
    assert added.jobs == {
        *("plan", "synthesize/XAG", "summarise_regions", "check_complete", "record_provenance"),
        *("grow_cells", "count_countries", "summarise_series"),
    }
    logs = [results / f"ssp1-{year}/logs/plan.log" for year in (2050, 2100)]
    assert logs[0].stat().st_mtime < (results / "ssp1-2050/regions.csv").stat().st_mtime

    wanted = pd.read_csv(own_demo / "results/demo-inputs/ssp1.csv").query("country == 'XAG'")
    rows = pd.read_csv(results / "series.csv").set_index("year")
    for year, own in wanted.query("year > 2015").groupby("year"):
        assert rows.at[year, "persons"] == round(own["count"].sum())
        old = own.query("age >= 65")["count"].sum()
        assert rows.at[year, "aged_65_up"] == pytest.approx(old, rel=0.01)
    assert rows.at[2100, "household_size"] < rows.at[2050, "household_size"]
    regions = pd.read_csv(results / "ssp1-2100/regions.csv")
    assert set(zip(regions["year"], regions["scenario"], strict=True)) == {(2100, "ssp1")}
    assert regions["not_projected"].str.contains("ROOF").all()
    check_households(popweave.read(results / "ssp1-2100"))
    assert (results / "figures/series.png").stat().st_size > 10_000


def test_a_seed_takes_a_later_years_ages_and_towns():
    rng = np.random.default_rng(0)
    persons = true_persons(1500, 0.6, 0.6, rng)
    years, sizes = persons["years"].to_numpy(np.int8), np.bincount(persons["household"])
    persons = persons.assign(AGE_YEARS=years, AGE=age_class(years), WEALTH=3, INCOME=-1)
    names = ["AGE_YEARS", "AGE", "GENDER", "EDUC", "RURAL", "WEALTH", "INCOME"]
    seed = Seed(
        {name: persons[name].to_numpy(np.int8) for name in names}, sizes, np.ones(len(sizes))
    )
    nation = {
        "RURAL": [0.8, 0.2],
        PYRAMID.name: [1 / 36] * 36,
    }
    late, soon = (update_seed(seed, nation, on).columns for on in (85, 1))
    assert late["RURAL"].mean() == pytest.approx(0.2, abs=0.01)
    older = late["AGE_YEARS"] - years
    assert (older == older[seed.starts][seed.household]).all() and older.max() > 10
    assert late["AGE_YEARS"].max() <= 100 and (late["AGE"] == age_class(late["AGE_YEARS"])).all()
    assert 0 < (soon["RURAL"] != seed.columns["RURAL"]).mean() < 0.04
