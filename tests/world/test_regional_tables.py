"""Tables of regions and of countries, as offices deliver them."""

import pandas as pd
import pytest

from popweave import InputError
from popweave.config.inputs import NationalTable, RegionalTable
from popweave.world.anchors.persons import read_population
from popweave.world.marginals.national import read_national
from popweave.world.projection.tables import read_urban
from popweave.world.regions.countries import alpha_3
from popweave.world.regions.names import link
from popweave.world.regions.totals import by_region, read_counts, read_totals

FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
BY_CLASS = [1, 2, 2, 2, 2, 2, 2, 5]  # how many of FIVES each class of AGE has


@pytest.mark.parametrize(
    ("attributes", "headers", "counts", "expected"),
    [
        ("GENDER", "male,female", "1,2", [2, 1]),
        ("GENDER", "name,Total,Hommes,Femmes", "North,3,1,2", [2, 1]),
        ("GENDER", "pop_m,pop_f", "1,2", [2, 1]),
        ("GENDER", "X1,X2", "1,2", [1, 2]),
        ("WEALTH", "Richest,Richer,Middle,Poorer,Poorest", "1,2,3,4,5", [5, 4, 3, 2, 1]),
        ("AGE", ",".join([*sorted(FIVES), "65+"]), "1," * 18 + "5", BY_CLASS),
        ("HHSIZE_CAT", "1,2,3,4,5,6,7-10,11+", "1,2,3,4,5,6,7,8", [1, 2, 7, 11, 7, 8]),
        ("HHSIZE_CAT", "1,2,3,4,5,6", "1,2,3,4,5,6", [1, 2, 3, 4, 5, 6]),
        (
            "RURAL GENDER",
            "Male urban,Male rural,Female urban,Female rural",
            "1,2,3,4",
            [3, 1, 4, 2],
        ),
    ],
)
def test_headers_that_name_the_categories_decide(saved, attributes, headers, counts, expected):
    spec = RegionalTable(file=saved(f"region,{headers}\nXAAr101,{counts}\n"))
    assert read_counts(spec, attributes.split())[1].iloc[0].tolist() == expected


@pytest.mark.parametrize(
    ("attribute", "headers"),
    [("AGE", "0-9,10-19,20-29,30-39,40-49,50-59,60-69,70+"), ("HHSIZE_CAT", "1,2,3,4,5,6+")],
)
def test_other_classes_are_not_taken_for_ours(saved, attribute, headers):
    spec = RegionalTable(file=saved(f"region,{headers}\nA{',1' * len(headers.split(','))}\n"))
    with pytest.raises(InputError, match="cannot give"):
        read_counts(spec, [attribute])


@pytest.mark.parametrize(
    "rows",
    [
        "Mexico,9104\nMéxico.,4001\nSonora,2002\nBaja,1100\nColima,2001",
        "México,4001\nNorte,3102\nSonora,2002\nBaja,1100\nColima,2001",
        "Mexico State,4.001\nSonora,2.002\nBaja,1.100\nColima,2.001\nAbroad,7",
    ],
)
def test_a_census_counts_nobody_twice(saved, rows):
    names = {"a": "Mexico", "b": "Norte (Sonora, Baja)", "c": "Colima"}
    regions = pd.DataFrame({"name": names, "country": "MEX", "urban": 1, "rural": 1})
    spec = RegionalTable(file=saved(f"name,n\n{rows}\n"), country="MEX", crosswalk={"Abroad": "-"})
    people = by_region(spec, read_counts(spec)[1], regions, None).iloc[:, 0]
    assert people.tolist() == pytest.approx([4001, 3102, 2001])


def test_a_capital_is_not_the_state_of_its_name():
    names = pd.Series({"a": "Washington", "b": "District of Columbia"})
    links = link(["Washington, D.C.", "53 Washington"], names)
    assert links.regions == {"53 Washington": ["a"]} and "Washington, D.C." in links.doubtful


def test_a_countrys_row_is_no_region(saved):
    rows = "BELt,Belgium,30,3\nBELr101,Belgium,10,1\nBELr102,Belgium,20,2\nx1,Malta,5,5"
    totals = read_totals(saved(f"region,country,urban,rural\n{rows}\n"))
    assert totals["country"].to_dict() == {"BELr101": "BEL", "BELr102": "BEL", "x1": "MLT"}


def test_countries_as_offices_name_them():
    names = ["UK", "EL", "Russia", "Iran (Islamic Republic of)", "Egypt, Arab Rep.", "Korea, Rep."]
    assert list(map(alpha_3, names)) == ["GBR", "GRC", "RUS", "IRN", "EGY", "KOR"]
    assert alpha_3("Congo, Dem. Rep.") == "COD" and alpha_3("NA") == "NAM"
    assert alpha_3("384.0") == alpha_3("C\u00f4te\u00a0d\u2019Ivoire") == "CIV"


def test_a_national_table_may_have_finer_classes_and_subtotals(saved, caplog):
    counts = dict.fromkeys(FIVES, 1) | {"15-64": 10, "Total": 18}
    rows = [f"{c},AGE,{age},{n}" for age, n in counts.items() for c in ("Ghana", "World")]
    rows += ["Togo,AGE,3,7", "Togo,GENDER,Women,4", "Togo,GENDER,M,3"]
    file = saved("\n".join(["country,attribute,category,count", *rows]))
    national = read_national([NationalTable(file=file)], 2015)
    assert national["AGE"].counts.to_numpy().tolist() == [BY_CLASS, [0, 0, 7, 0, 0, 0, 0, 0]]
    assert national["GENDER"].counts.loc["TGO"].tolist() == [4, 3]
    assert "TGO has no row for AGE 0-4" in caplog.text


def test_variants_of_the_un_are_not_added_up(saved):
    file = saved("country,variant,age,X2015\nQAT,low,0-4,1\nQAT,high,0-4,2\n")
    with pytest.raises(InputError, match="given twice; the rows differ in 'variant'"):
        read_national([NationalTable(file=file, sex=sex) for sex in ("male", "female")], 2015)


def test_a_pyramid_in_the_layouts_of_eurostat_and_the_un(saved):
    ages = {f"Y{age}": 1 for age in FIVES[1:-1]} | {"Y_LT5": 1, "Y_GE85": 1}
    ages |= {"Y_GE75": 3, "Y_GE80": 2, "Y_LT1": 0.2, "TOTAL": 18, "UNK": 0}
    rows = [
        f"THS,{sex},{age},{geo},2015,{n * times}"
        for age, n in ages.items()
        for sex, times in (("F", 1), ("M", 2), ("T", 3))
        for geo in ("EL", "EU27_2020")
    ]
    eurostat = read_population(
        [saved("\n".join(["unit,sex,age,geo,TIME_PERIOD,OBS_VALUE", *rows]))]
    )
    assert eurostat.to_numpy().tolist() == [[1000, 2000] * 18 + [0] * 6]
    rows = [f"300,2015,{age},2,1" for age in FIVES]
    un = read_population([saved("\n".join(["LocID,Time,AgeGrp,PopMale,PopFemale", *rows]))])
    pd.testing.assert_frame_equal(un, eurostat)
    rows = [f"Greece,2015,{age},{sex}" for age in FIVES for sex in ("women,1", "men,2")]
    own = read_population([saved("\n".join(["country,year,age,sex,count (thousands)", *rows]))])
    pd.testing.assert_frame_equal(own, eurostat)


def test_a_single_year_that_is_left_out_is_named(saved):
    rows = [f"GRC,{age},{sex},1" for age in range(90) for sex in "fm" if age != 33]
    with pytest.raises(InputError, match="classes that start at 30"):
        read_population([saved("\n".join(["country,age,sex,count", *rows]))])


def test_urban_shares_of_the_world_bank(saved):
    text = "Country Name,Country Code,2015 [YR2015],2016 [YR2016]\nChad,TCD,50%,..\n"
    assert read_urban([saved(text)], "own").values.tolist() == [["TCD", 2015, 0]]
