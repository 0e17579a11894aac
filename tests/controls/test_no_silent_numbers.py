"""Tables of zones and their seeds: the right number, or a refusal that says how to settle it."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave import InputError
from popweave.config.attributes import NewAttribute
from popweave.config.place import SiteTable
from popweave.controls.categories import matches
from popweave.controls.classes import span
from popweave.controls.sources import Sources
from popweave.derive.attributes.regression import learn
from popweave.files.readers.stored import as_typed
from popweave.files.readers.tables import Table, read_table
from popweave.place.select import among
from popweave.place.sites import read_sites
from popweave.results.ages import Ages
from popweave.results.exposure.damage import read_curve
from popweave.world.money.tables import read_surveys
from popweave.world.surveys.records import Answers

from helpers import examples

INF = float("inf")
PERSONS = pd.DataFrame({"age": [3, 9, 20, 40, 70, 80], "sex": ["Male", "Female"] * 3})


@pytest.fixture
def persons(saved):
    """By zone, the persons that a table gives."""

    def build(text, attribute="sex", **keys):
        table = {"file": saved(text), "level": "person", "attribute": attribute, **keys}
        regions = popweave.fit_zones(table, seed={"persons": PERSONS}).regions
        return dict(zip(regions["region"], regions["persons"], strict=True))

    return build


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Year", (2019, 2019)),
        ("Stichtag", (20221231, 20221231)),
        ("REF_DATE", (2021, 2021)),
        ("Census year", (2011, 2011)),
        ("ADM1_PCODE", (11, 12)),
        ("OBJECTID", (1, 2)),
        ("STATEFP", (10, 10)),
        ("Kreis", ("05", "07")),
        ("Año", (2017, 2017)),
    ],
)
def test_a_year_or_code_is_no_category(persons, caplog, header, cells):
    assert persons(f"zone,{header},Male,Female\nA,{cells[0]},40,61\nB,{cells[1]},3,4\n") == {
        "A": 101,
        "B": 7,
    }
    assert f"counted 'Male', 'Female', and not {header!r}" in caplog.text


@pytest.mark.parametrize(
    "header", ["Households", "Area (km2)", "Sex ratio", "Shape_Length", "Kaya"]
)
def test_another_number_beside_the_categories_is_refused(persons, header):
    with pytest.raises(InputError, match="columns"):
        persons(f"zone,Male,Female,{header}\nA,40,61,33\n")
    with pytest.raises(InputError, match="columns"):
        persons(f"zone,0-14,15+,{header}\nA,40,61,33\n", "age")


def test_a_year_is_not_taken_for_the_zone(persons):
    assert persons("year,ward,Male,Female\n2021,A,4,6\n2021,B,1,2\n") == {"A": 10, "B": 3}
    assert persons("sex,count\nMale,4\nFemale,6\n") == {"all": 10}


@pytest.mark.parametrize(
    ("headers", "cells", "factor"),
    [
        ("UNIT_MULT,Unit multiplier", "3,Thousands", 1000),
        ("UOM,SCALAR_FACTOR,SCALAR_ID", "Persons in thousands,thousands,3", 1000),
        ("UOM,SCALAR_FACTOR,SCALAR_ID", "Persons,units,0", 1),
        ("PowerCode Code,PowerCode", "2,Hundreds", 100),
        ("unit: Unit of measure", "THS_PER:Thousand persons", 1000),
        ("UNIT_MEASURE,UNIT_MULT", "PS,3.0", 1000),
        ("Unit", "1000 persons", 1000),
        ("value_unit", "1000", 1000),
        ("MAGNITUDE", "3", 1000),
        ("indicator.label", "Population by sex (thousands)", 1000),
        ("Unit", "Number", 1),
    ],
)
def test_a_column_of_units_applies_once(persons, headers, cells, factor):
    text = f"zone,sex,OBS_VALUE,{headers}\nA,Male,4,{cells}\nA,Female,6,{cells}\n"
    assert persons(text) == {"A": 10 * factor}


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("Population, thousands", 1000),
        ("Bevolking (x 1 000)", 1000),
        ("Folkmängd (1 000 personer)", 1000),
        ("Ludność w tys.", 1000),
        ("Население (тыс. чел.)", 1000),
        ("人口 (万人)", 10_000),
        ("Population ('000)", 1000),
        ("Population in 2000", 1),
        ("Towns of over 10 000 people", 1),
        ("Population in 10000 Lakes", 1),
        ("Thousand Oaks", 1),
    ],
)
def test_a_title_may_state_the_unit(persons, title, factor):
    assert persons(f'"{title}"\n\nzone,Male,Female\nA,4,6\n') == {"A": 10 * factor}


@pytest.mark.parametrize(
    ("cells", "advice"), [("UNIT_MULT,kilo", "`times`"), ("UNIT_MEASURE,PC", "`shares: true`")]
)
def test_a_unit_that_gives_no_count_is_refused(persons, cells, advice):
    header, cell = cells.split(",")
    with pytest.raises(InputError, match=advice):
        persons(f"zone,sex,count,{header}\nA,Male,40,{cell}\nA,Female,60,{cell}\n")


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("AGE85PLUS", (85, INF)),
        ("AGEGROUP_YEARS05-09", (5, 9)),
        ("AGE_5YRBANDS_Y15-19", (15, 19)),
        ("AGE_YTHADULT_YGE15", (15, INF)),
        ("Y15T24: 15-24 years", (15, 24)),
        ("Y_GE65:65 years or over", (65, INF)),
        ("100 år eller eldre", (100, INF)),
        ("8 or more people in household", (8, INF)),
        ("Two or more cars or vans in household", (2, INF)),
        ("No cars or vans in household", (0, 0)),
        ("80Plus", (80, INF)),
        ("7..", (7, INF)),
        ("One parent", None),
    ],
)
def test_classes_as_offices_write_them(text, ends):
    assert span(text) == ends


@pytest.mark.parametrize("young", ["-14", "- 14", "\u201314 years", "Aged -14"])
def test_a_class_that_is_open_below(saved, young):
    for text in (f"zone,{young},15 -\nA,30,70\n", f"zone,age,count\nA,{young},30\nA,15 -,70\n"):
        table = {"file": saved(text), "level": "person", "attribute": "age"}
        ages = popweave.fit_zones(table, seed={"persons": PERSONS}).population["age"]
        assert (len(ages), (ages < 15).sum()) == (100, 30)


def test_a_dash_that_no_neighbour_explains_is_refused(persons):
    with pytest.raises(InputError, match="'-14' is negative; for an open class, write <=14"):
        persons("zone,-14,20+\nA,30,70\n", "age")


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ([999], {}),
        ([-9, 998], {}),
        ([-1], {}),
        ([98], {98: "Ne sait pas"}),
        ([97, -2], {97: "Not ascertained", -2: "trifft nicht zu"}),
    ],
)
def test_a_code_for_no_answer_is_in_no_class(tmp_path, saved, caplog, codes, labels):
    seed = pd.DataFrame({"age": [20, 35, 50, 70, 80, *codes]})
    seed.to_stata(
        tmp_path / "h.dta", write_index=False, value_labels={"age": labels} if labels else None
    )
    table = {"file": saved("zone,age,count\nA,<65,60\nA,65+,40\n"), "attribute": "age"}
    ages = popweave.fit_zones(table, seed={"households": tmp_path / "h.dta"}).population["age"]
    assert (len(ages), ages.between(65, 80).sum(), ages.isin(codes).sum()) == (100, 40, 0)
    assert str(codes[0]) in caplog.text


def test_a_class_may_name_a_code(saved):
    table = {"file": saved("zone,<50,50+|999\nA,60,40\n"), "attribute": "pay"}
    seed = pd.DataFrame({"pay": [20, 35, 60, 999]})
    assert (
        popweave.fit_zones(table, seed={"households": seed}).population["pay"] == 999
    ).sum() == 20


def test_a_mean_and_a_filter_leave_out_no_answers(tmp_path, saved):
    seed = tmp_path / "h.dta"
    answers = pd.DataFrame({"pay": [10, 30, 99999], "age": [70, 999, 80]})
    answers.to_stata(seed, write_index=False, value_labels={"pay": {99999: "Refused"}})
    total = {"file": saved("zone,n,pay\nA,30,25\n"), "count": "n"}
    mean = {"file": total["file"], "attribute": "pay", "mean": "pay"}
    pay = popweave.fit_zones([total, mean], seed={"households": seed}).population["pay"]
    assert pay[pay < 100].mean() == pytest.approx(25, abs=1)
    old = {"households": seed, "where": {"age": "65+"}, "carry": "age"}
    assert set(popweave.fit_zones(total, seed=old).population["age"]) == {70, 80}


@pytest.mark.parametrize("unknown", ["-2", "-3", "\u2020", "99999", "n.a."])
def test_an_unknown_capacity_gets_the_median(saved, unknown):
    file = saved(f"id,low,high,enrollment\n1,PK,5,300\n2,M,-2,{unknown}\n3,KG,5,100\n")
    sites = read_sites([SiteTable(file=file)], graded=True)
    assert sites["capacity"].tolist() == [300, 200, 100] and sites["high"].count() == 2


def test_sites_in_metres_are_said_to_have_no_place(saved, caplog):
    sites = read_sites([SiteTable(file=saved("id,x,y,capacity\n1,510000,9790000,300\n"))], False)
    assert sites["lon"].isna().all() and "distance plays no part" in caplog.text


def test_who_attends_is_said_in_the_language_of_tables():
    ages = np.array([-1, 4, 5, 9, 17, 18, 70])
    assert ages[among(ages, ["5", "6 to 17"])].tolist() == [5, 9, 17]
    assert ages[among(ages, ["under 5", "65+"])].tolist() == [4, 70]
    assert among(np.array([0, 1, 2]), ["Primary", "2|7"], {"1": "primary"}).tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("job", "2.1 2.10", ["2.1", "2.10"]),
        ("nace", "47.10 47.2", ["47.10", "47.2"]),
        ("rent", "47.10 47.25", [47.1, 47.25]),
    ],
)
def test_a_code_with_a_point_stays_as_written(saved, header, cells, expected):
    table = read_table(saved("\n".join([header, *cells.split()])))
    assert table.values(header).tolist() == expected


@pytest.mark.parametrize("codes", [("1.1", "1.10"), ("a", "A"), ("01", "1")])
def test_codes_that_are_spelt_alike_stay_apart(saved, codes):
    seed = {"households": saved("\n".join(["kind", *codes]), "h.csv")}
    for text in ("zone,kind,count\nA,{},3\nA,{},7\n", "zone,{},{}\nA,3,7\n"):
        table = {"file": saved(text.format(*codes)), "attribute": "kind"}
        kinds = popweave.fit_zones(table, seed=seed).population["kind"]
        assert kinds.value_counts().to_dict() == dict(zip(codes, (3, 7), strict=True))


@examples(200)
@given(st.integers(-999_999, 999_999), st.integers(1, 6))
def test_single_precision_stays_on_its_side_of_an_edge(digits, decimals):
    typed = digits / 10**decimals
    single = np.array([typed], dtype=np.float32)
    assert as_typed(single)[0] == typed
    assert matches(single, [f"[{typed:f}, inf)", f"(-inf, {typed:f}]"]).all()


@pytest.mark.parametrize("form", ["parquet", "widened", "text of R", "sum"])
def test_a_value_at_a_class_edge_in_any_form(tmp_path, saved, form):
    single = pd.DataFrame({"adults": np.array([1, 1.3, 1.8], dtype=np.float32)})
    single.to_parquet(tmp_path / "h.parquet")
    seeds = {
        "parquet": tmp_path / "h.parquet",
        "widened": single.astype(float),
        "text of R": saved("adults\n1\n1.29999995231628\n1.79999995231628\n", "h.csv"),
        "sum": pd.DataFrame({"adults": [1, 1.4 - 0.1, 0.6 * 3]}),
    }
    table = {"file": saved('zone,<1.3,"[1.3, 1.8)",1.8+\nA,6,3,1\n'), "attribute": "adults"}
    adults = popweave.fit_zones(table, seed={"households": seeds[form]}).population["adults"]
    assert adults.round(3).value_counts().to_dict() == {1: 6, 1.3: 3, 1.8: 1}


def test_a_column_that_both_files_have(saved, caplog):
    homes = pd.DataFrame({"household_id": [1, 2], "pay": [10, 90]})
    people = pd.DataFrame({"household_id": [1, 2, 2], "pay": [10, 5, 85]})
    seed = {"households": homes, "persons": people, "carry": "household_id"}
    of_homes = {"file": saved("zone,<50,50+\nA,6,4\n"), "attribute": "pay"}
    assert (popweave.fit_zones(of_homes, seed=seed).population["household_id"] == 1).sum() == 6
    assert "`persons.pay` or `households.pay`" in caplog.text
    of_people = {
        "file": saved("zone,<50,50+\nA,10,4\n", "p.csv"),
        "attribute": "pay",
        "level": "person",
    }
    with pytest.raises(InputError, match=r"attribute: persons\.pay"):
        popweave.fit_zones([of_homes, of_people], seed=seed)
    both = [of_homes | {"attribute": "households.pay"}, of_people | {"attribute": "persons.pay"}]
    assert popweave.fit_zones(both, seed=seed).regions["status"].tolist() == ["exact"]
    rich = popweave.fit_zones(of_people, seed=seed | {"where": {"pay": "50+"}}).population
    assert set(rich["household_id"]) == {2}


def test_persons_without_an_id_live_alone_unless_one_is_likely(saved, caplog):
    table = {"file": saved("zone,Male,Female\nA,4,6\n"), "attribute": "sex", "level": "person"}
    assert popweave.fit_zones(table, seed={"persons": PERSONS}).population["HID"].nunique() == 10
    assert "each person is a household" in caplog.text
    seed = {"persons": PERSONS.assign(SERIALNO=[1, 1, 2, 2, 3, 3])}
    with pytest.raises(InputError, match="set `id: SERIALNO`"):
        popweave.fit_zones(table, seed=seed)
    assert len(popweave.fit_zones(table, seed=seed | {"id": []}).population) == 10
    controls = pd.DataFrame({"category": ["Male", "Female"], "count": [4, 6]})
    controls = controls.assign(zone="A", level="person", attribute="sex")
    assert popweave.synthesize(PERSONS, controls).population["HID"].nunique() == 10


@pytest.mark.parametrize(
    "text",
    [
        "zone,Male,Female\nA,40 bep,61 d@N\nB,3 z,4 E\n",
        "zone,Male,Female\nA,40 (e),61[p]\nB,3e,4\n",
        "sex,Male,Female\nzone,,\nA,40,61\nB,3,4\n",
        "SEX,Male,,Female,\nGEO (Labels),,,,\nA,40,p,61,\nB,3,,4,e\n",
        "GEO,Male,Symbol,Female,Symbol\nA,40,,61,r\nB,3,,4,\n",
        "ADM1_EN,Male,Female\n#adm1+name,#population+m,#population+f\nA,40,61\nB,3,4\n",
        "Sum of n,Column Labels,,\nRow Labels,Male,Female,Grand Total\nA,40,61,101\n"
        "B,3,4,7\nGrand Total,43,65,108\n",
        "zone,sex,OBS_VALUE\nA,M: Male,40\nA,F: Female,61\nA,_T: Total,101\nB,M: Male,3\nB,F: Female,4\n",
    ],
)
def test_an_ordinary_file_is_read(persons, text):
    assert persons(text) == {"A": 101, "B": 7}


def test_a_first_zone_without_counts_is_no_header(persons):
    with pytest.raises(InputError, match="`suppressed`"):
        persons("zone,Male,Female\nAlba,,\nBrea,3,4\n")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_tables_and_factors_of_r(tmp_path):
    script = """
    d <- data.frame(zone = rep(c("A", "B"), c(7, 3)), sex = rep(c("Male", "Female"), c(4, 6)))
    d$age <- factor(rep(c(9, 40, 9, 40), c(1, 3, 2, 4)))
    saveRDS(table(d$zone, d$sex), "unnamed.rds")
    saveRDS(xtabs(~ sex + zone, d), "named.rds")
    saveRDS(addmargins(xtabs(~ zone + sex, d)), "margins.rds")
    cube <- table(d); save(cube, file = "cube.rda")
    saveRDS(table(sex = d$sex), "one.rds")
    saveRDS(transform(d, code = factor("007")), "seed.rds")
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)

    def build(file, attribute="sex"):
        table = {"file": tmp_path / file, "level": "person", "attribute": attribute}
        seed = {"persons": tmp_path / "seed.rds", "carry": "age,code"}
        return popweave.fit_zones(table, seed=seed).population

    expected = {("A", "Male"): 4, ("A", "Female"): 3, ("B", "Female"): 3}
    for people in map(build, ("unnamed.rds", "named.rds", "margins.rds")):
        assert people.astype({"REGION": str}).value_counts(["REGION", "sex"]).to_dict() == expected
    people = build("cube.rda", ["sex", "age"])
    assert people["age"].sum() == 3 * 9 + 7 * 40 and set(people["code"]) == {"007"}
    assert (build("one.rds")["sex"] == "Male").sum() == 4


def test_a_note_or_a_variables_label_may_state_the_unit(persons, tmp_path):
    assert persons("zone,Male,Female\nA,4,6\nB,1,1\n\nNote: figures in thousands\n")["A"] == 10_000
    pd.DataFrame({"n": [1.5]}).to_stata(tmp_path / "t.dta", variable_labels={"n": "Persons ('000)"})
    assert read_table(tmp_path / "t.dta").counts("n").tolist() == [1500]


def test_a_factor_of_numbers_is_numbers_in_any_file(tmp_path):
    frame = pd.DataFrame({"age": ["7", "41", None], "code": ["07", "41", "41"]}, dtype="category")
    frame.to_parquet(tmp_path / "p.parquet")
    table = read_table(tmp_path / "p.parquet")
    assert table.values("age").sum() == 48 and table.values("code").tolist() == ["07", "41", "41"]


def test_a_filter_takes_the_exact_code(persons):
    text = "zone,kind,Male,Female\nA,a,1,2\nA,A,3,4\nA,01,5,6\nA,1,7,8\n"
    assert [persons(text, where={"kind": kind})["A"] for kind in ("a", "A", "01")] == [3, 7, 11]


def test_a_surveys_classes_are_those_of_tables():
    frame = pd.DataFrame({"school": [3, 12, 16, 98]})
    table = Table("s", frame, labels={"school": {98: "Don't know", 3: "1 to 4 years"}})
    cells = Answers("school", [table])
    for value in ("12..", "12+", "12 and over", "[12, 20)"):
        assert cells.matches([value]).tolist() == [False, True, True, False]
    assert cells.matches(["98", "1 to 4 years"]).tolist() == [True, False, False, True]


def test_a_second_survey_leaves_out_those_who_gave_no_answer():
    survey = pd.DataFrame({"age": [20, 30, 999, 40], "pay": [10, 20, 30, 99999]})
    spec = NewAttribute(file="survey", column="pay", kind="number", predictors={"age": "age"})
    model = learn("pay", spec, Sources({"survey": survey}), {})
    assert np.concatenate([values for values, _ in model.donors]).max() == 30
    assert model.predictors[0].classes == ["20", "30"]


def test_ages_that_a_seed_stored_as_text_are_numbers():
    members = pa.table({"age": pa.array(["41", "NA", None, "7"]).dictionary_encode()})
    assert Ages("age").years(members).tolist() == [41, -1, -1, 7]
    with pytest.raises(InputError, match="such as '15-24'"):
        Ages("age").years(pa.table({"age": ["15-24"]}))


def test_a_slip_in_one_row_is_no_new_category(persons):
    text = "```csv\nzone,sex,count\nA,Male,1\nA,Female,2\nB,{},3\nB,Female,4\n```\n"
    assert persons(text.format("\uff2d\uff41\uff4c\uff45")) == {"A": 3, "B": 7}
    with pytest.raises(InputError, match=r"'Male\.' is not in .*, which has 'Male'"):
        persons(text.format("Male."))


def test_the_headers_of_nomis(persons):
    def table(*labels):
        headers = ",".join(f"{label}; measures: Value" for label in labels)
        return f"date,geography,{headers}\n2021,A,10,4,6\n"

    assert persons(table("Sex: All persons", "Sex: Female", "Sex: Male")) == {"A": 10}
    ages = ("Age: Total", "Age: Aged 15 years and under", "Age: Aged 16 years and over")
    assert persons(table(*ages), "age") == {"A": 10}


def test_a_number_is_no_sex_and_dots_may_open_a_class(persons):
    with pytest.raises(InputError, match="'2021' is not in"):
        persons("zone,2021,Male,Female\nA,2021,4,6\n")
    assert persons("zone,..14,15..\nA,3,6\n", "age") == {"A": 9}


@pytest.mark.parametrize("header", ["pop_k", "POP_000", "Population 1000s", "Population thousands"])
def test_a_header_may_end_in_its_unit(saved, header):
    assert read_table(saved(f"zone,{header}\nA,1.5\n")).counts(header).tolist() == [1500]


def test_counts_are_not_taken_for_rates(saved):
    for text in ("zone,poor (thousands)\nA,40\n", "zone,poor,UNIT_MULT\nA,40,3\n"):
        with pytest.raises(InputError, match="where a rate is needed"):
            read_table(saved(text)).rates("poor")
    with pytest.raises(InputError, match="'USD per month' is not dollars per person and day"):
        read_surveys([saved("country,year,mean,unit,gini\nRwanda,2016,93,USD per month,0.4\n")])
    assert read_curve(saved("depth,damage,unit\n0,0,%\n1,40,%\n")).damages.tolist() == [0, 40]
