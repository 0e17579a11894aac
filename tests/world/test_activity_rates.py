"""From tables of school and work to each region's targets."""

import zipfile
from itertools import product

import numpy as np
import pandas as pd
import pytest

from popweave.config.schema import Config
from popweave.core.errors import InputError
from popweave.core.period import Period
from popweave.world.activities.rates import read_rates, refuse_partial_work, with_predictions
from popweave.world.activities.targets import activity_targets
from popweave.world.anchors.persons import SHAPE
from popweave.world.anchors.schemes import PYRAMID
from popweave.world.projection.tables import ScenarioTables

SCHOOL = """country,level,attending,over_age
KEN,primary,80,20
KEN,lower secondary,60,
KEN,upper secondary,40,
KEN,tertiary,10,
"""
WORK = """country,sex,age,employed,unemployed,farming,industry,employees
KEN,female,15+,50,8,60,5,20
KEN,male,15+,70,5,40,20,40
KEN,,15-24,30,,,,
"""
REGIONS = pd.DataFrame(
    {
        "country": ["KEN", "KEN", "UGA"],
        "urban": [900.0, 100, 10],
        "rural": [100.0, 900, 10],
        "rural_share": [0.1, 0.9, 0.5],
        "shdi": [0.62, 0.5, 0.5],
    },
    ["town", "land", "abroad"],
)


def rates_of(folder, school=(SCHOOL,), work=(WORK,)):
    files = {"school": [], "work": []}
    for topic, texts in (("school", school), ("work", work)):
        for number, text in enumerate(texts):
            (file := folder / f"{topic}{number}.csv").write_text(text)
            files[topic].append(file)
    return read_rates(files, 2015)


def targets_of(rates, indicators=None, year=2015, scenario=None):
    """Every region has as many persons of each gender and age as any other."""
    cells = product(REGIONS.index, [PYRAMID.name], range(36), [100.0])
    rows = pd.DataFrame(cells, columns=["region", "attribute", "category", "count"])
    indicators = pd.DataFrame(indicators or {}, ["town", "land"])
    return activity_targets(rates, rows, REGIONS, indicators, Period(year, 2015), scenario)


def in_kenya(targets, topic, name):
    return np.mean([getattr(getattr(targets[r], topic), name) for r in ("town", "land")], axis=0)


def test_regions_differ_and_add_up_to_the_national_rates(tmp_path):
    targets = targets_of(rates_of(tmp_path))
    attending, employed = (
        in_kenya(targets, "school", "attending"),
        in_kenya(targets, "work", "employed"),
    )
    levels = [
        attending[:, first:end].mean() for first, end in ((0, 6), (6, 12), (12, 15), (15, 18))
    ]
    assert levels == pytest.approx([0, 0.8, 0.6, 0.4], abs=0.002)
    assert np.abs(np.diff(attending[0, 7:18])).max() < 0.12  # no steps between the levels
    assert employed.mean(axis=1) == pytest.approx([0.5, 0.7], abs=0.001)
    assert employed[:, :2].mean(axis=1) == pytest.approx([0.3, 0.3], abs=0.002)
    jobless = in_kenya(targets, "work", "unemployed").sum(axis=1)
    assert jobless / (jobless + employed.sum(axis=1)) == pytest.approx([0.08, 0.05], abs=0.001)
    assert in_kenya(targets, "work", "sectors")[1] == pytest.approx([0.4, 0.2, 0.4], abs=0.001)
    town, land = targets["town"], targets["land"]
    assert town.school.attending[0][13] > land.school.attending[0][13] + 0.1
    assert town.work.sectors[1][0] < land.work.sectors[1][0] - 0.3
    abroad = targets["abroad"]
    assert abroad.school is None and abroad.work is None and "has no rates" in abroad.note


def test_a_regional_table_beats_the_prediction(tmp_path):
    tables = {"lsecondary": [50, 70], "workwom": [40, 60], "hagri": [45, 35]}
    targets = targets_of(rates_of(tmp_path), tables)
    town = targets["town"]
    assert np.mean(town.school.attending, axis=0)[12:15].mean() == pytest.approx(0.5, abs=0.01)
    assert town.work.sectors[1][0] == pytest.approx(0.45, abs=0.005)
    assert np.mean(town.work.employed, axis=1) == pytest.approx([0.44, 0.7], abs=0.02)


def test_a_later_file_wins_around_its_years(tmp_path):
    years = "".join(f"KEN,{year},primary,{year - 1930}\n" for year in range(1990, 2021, 2))
    head = "country,year,level,attending\n"
    rates = rates_of(tmp_path, [head + years, head + "Kenya,2014,Primary,50%\n"], [])
    values = [rates.in_year(year, 2015)["value"][0] for year in (1980, 2001, 2014, 2017, 2050)]
    assert values == [60, 71, 50, 70, 90]
    by_age = "country,age,attending\nKEN,6-17,90\n"
    attending = in_kenya(targets_of(rates_of(tmp_path, [SCHOOL, by_age])), "school", "attending")
    assert attending[:, 6:18].mean() == pytest.approx(0.9, abs=0.001)
    assert attending[0, 10] > attending[0, 16]


def test_later_years_follow_the_scenario(tmp_path):
    index = pd.MultiIndex.from_product([["KEN"], [2015, 2035, 2100]], names=["country", "year"])
    persons = np.ones((3, *SHAPE[:2]))
    persons[0, 13:] = 0.05  # the rates were measured when few were old
    urban = pd.DataFrame({"country": "KEN", "year": [2015, 2100], "odds": [0, np.log(3)]})

    def in_2100(unschooled):
        education = np.ones((3, *SHAPE))
        education[2, ..., :3] = unschooled
        tables = (pd.DataFrame(cells.reshape(3, -1), index) for cells in (persons, education))
        scenario = ScenarioTables("s", *tables, urban, pd.DataFrame(), pd.DataFrame())
        return targets_of(rates_of(tmp_path), year=2100, scenario=scenario)

    stalled, rising = in_2100(unschooled=1), in_2100(unschooled=0.1)
    assert in_kenya(stalled, "school", "attending")[:, 15:18].mean() == pytest.approx(
        0.4, abs=0.002
    )
    assert in_kenya(rising, "school", "attending")[:, 15:18].mean() > 0.8
    assert rising["town"].school.system.over_age < 0.1 < stalled["town"].school.system.over_age
    assert in_kenya(rising, "work", "sectors")[1, 0] == pytest.approx(0.2, abs=0.001)
    assert in_kenya(rising, "work", "employed")[1].mean() < 0.6  # by age it is as it was


def test_a_country_without_rates_is_like_its_neighbours(tmp_path):
    codes = [f"X{a}{b}" for a, b in product("ABCDEF", repeat=2)]
    hdi = np.linspace(0.3, 0.9, len(codes))
    rows = "".join(
        f"{c},primary,{100 * h:.0f}\n" for c, h in zip(codes, hdi, strict=True) if c != "XFA"
    )
    regions = pd.DataFrame(
        {"country": codes, "urban": 1.0, "rural": 1.0, "lat": 0.0, "lon": 90 * hdi}
    )
    regions[["national_shdi", "national_lifexp", "national_msch"]] = hdi[:, None].repeat(3, axis=1)
    rates = rates_of(tmp_path, ["country,level,attending\n" + rows], [])
    now = with_predictions(rates, regions, 2015).in_year(2015, 2015).set_index("country")
    assert now.loc["XFA", "value"].tolist() == pytest.approx([100 * hdi[30]] * 2, abs=2)
    assert set(now.index[now["file"] < 0]) == {"XFA"}


def test_the_publishers_files_are_recognised(tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "schooling.zip", "w") as archive:
        archive.writestr("a.csv", "country,year,rofst_2_cp\nken,2015,30\n40030,2015,1\n")
        archive.writestr("b.csv", "country,year,rofst_2_f_cp\nken,2014,35\n")
        archive.writestr("c.csv", "location,time,999975\nken,2015,12\n")
    (bank := tmp_path / "sl.agr.empl.ma.zs.csv").write_text(
        'Country Name,Country Code,Year,Value\n"Korea, Rep.",KOR,2015,5.5\n'
    )
    (gapminder := tmp_path / "g.csv").write_text(
        "geo,time,females_aged_15plus_employment_rate_percent\nken,2015,60\n"
    )
    now = read_rates({"school": [packed], "work": [bank, gapminder]}, 2015).in_year(2015, 2015)
    assert now[["country", "gender", "indicator", "group", "value"]].to_numpy().tolist() == [
        ["KEN", 0, "attending", "lower secondary", 65],
        ["KEN", 0, "employed", "15-100", 60],
        ["KEN", 0, "entry_age", "lower secondary", 12],
        ["KEN", 1, "attending", "lower secondary", 70],
        ["KEN", 1, "entry_age", "lower secondary", 12],
        ["KOR", 1, "farming", "", 5.5],
    ]
    with pytest.raises(InputError, match="is not a table of school"):
        read_rates({"school": [bank]}, 2015)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("primary,80", "primary,180", "line 2, column 'attending': '180' is above 100"),
        ("lower secondary", "primary", "line 3, .* a second value"),
        ("lower secondary", "Form 2", "line 3, column 'level': 'Form 2' is none of"),
        ("KEN,tertiary", "KEN,", "needs an `age` or a `level`"),
        ("attending,over_age", "a,b", "has none of the columns"),
        ("15-24,30", "10-24,30", "line 4, column 'age': '10-24' is not an age .* from 15"),
        ("30,,,,", "30,,20,,", "line 4, column 'farming': '20' cannot be given by age"),
        (",male", ",boys and such", "is neither female nor male"),
        ("40,20,40", "90,20,40", "line 3, column 'industry': '20' and `farming` are over 100"),
        ("70,5,40,20,40", "70,5,40,20,", "lacks employees for the men of KEN"),
        (SCHOOL, "country,age,attending\nKEN,6-11,0.8\n", "has shares in 'attending'"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        rates = rates_of(tmp_path, [SCHOOL.replace(old, new)], [WORK.replace(old, new)])
        refuse_partial_work(rates, ["work.csv"])


def test_an_attribute_of_the_same_name_takes_the_place_of_the_step():
    survey = {"format": "worldbank", "file": "s.dta", "households": "h.dta"}
    given = {"totals": "t.csv", "surveys": {"KEN": survey}, "activities": {"work": "w.csv"}}
    assert Config(run="r", **given).activities
    attribute = {"file": "m.csv", "predictors": ["AGE"]}
    assert not Config(run="r", **given, attributes={"WORK": attribute}).activities
