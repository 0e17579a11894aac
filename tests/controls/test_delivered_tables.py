"""Tables of zones as offices and spreadsheets deliver them give the result of the clean table."""

import math
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave import InputError
from popweave.config.inputs import RegionalTable
from popweave.controls.classes import span, whole_span
from popweave.controls.sources import recognise
from popweave.files.readers.tables import read_table
from popweave.world.regions.development import read_development
from popweave.world.regions.totals import read_counts

from helpers import examples

SEED = pd.DataFrame(
    {"household_id": range(6), "sex": list("MF") * 3, "age": [3, 9, 20, 40, 70, 80]}
)


@pytest.fixture
def build(tmp_path):
    def counts(text, attribute="sex", seed=SEED, zones=None, **keys):
        (tmp_path / "t.csv").write_text(text)
        table = {"file": tmp_path / "t.csv", "level": "person", "attribute": attribute, **keys}
        result = popweave.fit_zones(table, seed={"persons": seed}, zones=zones)
        return result.controls["written"].tolist()

    return counts


def long(attribute, rows):
    return f"zone,{attribute},count\n" + "".join(f'A,"{k}",{n}\n' for k, n in rows.items())


@pytest.mark.parametrize(
    "label",
    ["T", "_T", "Both sexes", "Total - Sex", "Ensemble", "Ambos sexos", "Ogółem", "総数", "Total¹"],
)
def test_a_word_for_everybody_is_no_category(build, label):
    assert build(long("sex", {label: 100, "M": 40, "F": 60})) == [40, 60]
    assert build(f"zone,name,M,F,{label}\nA,Alba,40,60,100\n") == [40, 60]


def test_an_unknown_word_is_a_total_only_if_the_counts_prove_it(build):
    assert build(long("sex", {"M": 48, "F": 52, "Wote": 100})) == [48, 52]
    chance = long("sex", {"M": 10, "F": 20, "Wote": 30})
    with pytest.raises(InputError, match="'Wote' is not in the seed, and may be the total of M, F"):
        build(chance)
    assert build(chance, totals="Wote") == [10, 20]
    assert sum(build(chance, totals=[])) == 60


def test_a_code_for_everybody_is_found_by_its_counts(build):
    seed = SEED.assign(sex=[1, 2] * 3)
    assert build(long("sex", {3: 105, 1: 48, 2: 56}), seed=seed) == [48, 56]
    assert sum(build(long("sex", {3: 50, 1: 25, 2: 25}), seed=seed)) == 100


@pytest.mark.parametrize("header", ["Sex ratio", "M_moe", "Households", "Median age"])
def test_a_column_that_is_no_count_is_refused(build, header):
    with pytest.raises(InputError, match=f"'{header}' is no count"):
        build(f"zone,M,F,{header}\nA,48,52,7\n")


def test_only_an_empty_zone_may_lack_its_shares():
    def persons(second):
        zones = pd.DataFrame(
            {"zone": list("AB"), "n": [10, second], "M": [40, "(X)"], "F": [60, "(X)"]}
        )
        table = {"file": zones, "level": "person"}
        shares = {"attribute": "sex", "columns": {"M": "M", "F": "F"}, "shares": True}
        tables = [table | {"count": "n"}, table | shares]
        return popweave.fit_zones(tables, seed={"persons": SEED}).regions["persons"].tolist()

    assert persons(0) == [10, 0]
    with pytest.raises(InputError, match="zone 'B', or only marks"):
        persons(5)


def test_subtotals_are_left_out(build):
    ages = {"TOTAL": 60, "Y_LT15": 10, "Y15-64": 45, "Y15-24": 20, "Y25-64": 25, "Y_GE65": 5}
    assert build(long("age", ages), "age") == [10, 20, 25, 5]
    seed = SEED.assign(work=["full", "part", "idle"] * 2)
    work = {"In work": 613, "full": 402, "part": 211, "idle": 57, "of which: ill": 9}
    assert build(long("work", work), "work", seed) == [402, 211, 57]
    joint = "".join(
        f"A,{sex},{age},{n * m}\n"
        for sex, n in (("T", 3), ("M", 1), ("F", 2))
        for age, m in (("0-17", 4), ("18+", 6), ("All ages", 10))
    )
    assert build(f"zone,sex,age,count\n{joint}", ["sex", "age"]) == [4, 6, 8, 12]


def test_a_category_or_a_record_called_total_stays(build, tmp_path):
    (tmp_path / "p.csv").write_text("damage,household_id\ntotal,3\npartial,1\nT,2\nTotal,4\n")
    text = "damage,zone,count\ntotal,SUM,30\npartial,SUM,10\nT,SUM,20\n"
    assert sorted(build(text, "damage", tmp_path / "p.csv")) == [10, 20, 30]
    assert len(read_table(tmp_path / "p.csv", records=True).frame) == 4


@pytest.mark.parametrize("row", ["Total,,11,13", ",Total,11,13", "99,Zusammen,11,13"])
def test_a_total_of_zones_is_no_zone(build, row):
    text = "name,zone,M,F\nAlba,1,4,5\nBrae,2,7,8\n"
    assert build(f"{text}{row}\n") == [4, 5, 7, 8]


@pytest.mark.parametrize(
    ("ends", "labels"),
    [
        ((15, 24), "15 to 24 years|Y15-24|15 bis unter 25 Jahre|De 15 a 24 años|15 à 24 ans|15_24"),
        ((15, 24), "15 tot 25 jaar|Aged 15 to 24|15~24歳|15 \u2014 24|[15;25[|15-24 (1)|15 - < 25"),
        ((65, 10**6), "65 und älter|65 ans ou plus|65 y más|Y_GE65|65plus|65+*|65 years and over"),
        ((15, 24), "15--24|15 thru 24|15 and under 25|2. 15-24|'15-24|age_15_24|Youth (15-24)"),
        ((65, 10**6), "65- år|65 -|65 thru Highest|Age: Aged 65 years and over|65y+|x65_plus"),
        ((0, 4), "Under 5 years|Y_LT5|unter 5|Aged 4 years and under|Moins de 5 ans|<= 4"),
        ((10_000, 14_999), "$10,000 to $14,999|10 000 - 14 999 €|10.000 bis unter 15.000"),
        ((10_000, 20_000), "10k-20k|10-20k|[1e+04,2e+04]"),
        ((7, 10**6), "7-or-more person household|7 or more persons|More than 6"),
        ((1, 1), "1 person|1E+00|1,0|1-person household"),
    ],
)
def test_classes(ends, labels):
    for label in labels.split("|"):
        assert whole_span(label, 0, 10**6) == ends, label
    assert span("0.125-0.250") == (0.125, 0.25) and span("-inf..5") == (-math.inf, 5)
    assert span("2 adults") is span("6 months") is None


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("Oct-14", "made a date"),
        ("2024-05-09", "made a date"),
        ("teens", "'teens' is not understood"),
    ],
)
def test_a_class_that_is_not_understood_is_refused(build, label, message):
    with pytest.raises(InputError, match=message):
        build(long("age", {"0-4": 5, label: 7, "15+": 9}), "age")


@pytest.mark.parametrize("blank", ["NA", "", ".", "<NA>"])
@pytest.mark.parametrize("label", ["NA", "", "(blank)", "Not applicable"])
def test_the_missing_are_a_category(build, tmp_path, blank, label):
    (tmp_path / "p.csv").write_text(f"household_id,job\n1,1\n2,{blank}\n3,6\n")
    rows = {"1E+00": 10, "6": 20, label: 70}
    assert build(long("job", rows), "job", tmp_path / "p.csv") == [10, 20, 70]


def test_a_record_with_a_word_among_numbers_is_no_second_header(tmp_path):
    for text in ("id,a\nA,many\n2,1\n3,1\n", "a,id\nmany,h1\n1,h2\n2,h3\n"):
        (tmp_path / "p.csv").write_text(text)
        assert len(read_table(tmp_path / "p.csv").frame) == 3


def test_not_stated_is_no_negation(build):
    assert sum(build(long("sex", {"M": 40, "F": 53, "not stated": 7}))) == 100


def test_suppressed_cells(build, caplog):
    text = "zone,M,F\nA,30,-\nB,12,x\nC,-5,junk\n"
    assert build(text, zones={"file": pd.DataFrame({"zone": ["A"]})}) == [30, 0]
    assert "read '-' as 0" in caplog.text
    both = {"file": pd.DataFrame({"zone": ["A", "B"]})}
    with pytest.raises(InputError, match=r"line 3, column 'F': 'x' is not a number.*`suppressed`"):
        build(text, zones=both)
    assert build(text, zones=both, suppressed="zero") == [30, 0, 12, 0]
    assert build(text, zones=both, suppressed="free") == [30, 0, 12]


@pytest.mark.parametrize(
    "text",
    [
        "zone,M,F\nGeography,Estimate!!Male,Estimate!!Female\n1400000US01,1200,5\n",
        "zone,M,F\n,persons,persons\n01,1200,5\n",
        "zone,Sex,\n,M,F\n01,1200,5\n",
        '"zone" "M" "F"\n"1" "01" 1200 5\n',
        ',zone,M,F\n0,="01",1.2k,5*\n',
        "unit,zone\\time\tM\tF\nNR,01\t1200 p\t5 be\n",
        'zone,M (1),F¹\n01,"1,200 persons",5 [a]\n\n1) at midnight\n',
    ],
)
def test_headers_flags_and_units(build, text):
    assert build(text, zones={"file": pd.DataFrame({"zone": ["01"]})}) == [1200, 5]


def test_thousands_and_percentages_are_not_taken_for_persons(build):
    assert build("zone,sex,n (thousands)\nA,M,1.5\nA,F,2\n", count="n (thousands)") == [1500, 2000]
    with pytest.raises(InputError, match="shares: true"):
        build("zone,M,F\nA,48%,52%\n")


@pytest.mark.parametrize(
    "text",
    [
        "zone\tM\tF\nA\t1.230\t856\nB\t12\t2.045\n",
        "zone;M;F\nA;1.230;856\nB;12;2.045\n",
        "zone\tM\tF\nA\t1,230\t856\nB\t12\t2,045\n",
        "People (thousands)\nzone,M,F\nA,1.23,0.856\nB,0.012,2.045\n",
        "zone,M,F\n,thousands,'000\nA,1.23,0.856\nB,0.012,2.045\n",
        "geo,unit,sex,count\nA,THS,M,1.23\nA,NR,F,856\nB,NR,M,12\nB,THS_PER,F,2.045\n",
        "geo,UNIT_MULT,sex,count\nA,3,M,1.23\nA,0,F,856\nB,0,M,12\nB,0,F,2045\n",
        "Tabelle 1;;;\n;;M;F\n;;Anzahl;Anzahl\n01;Kiel;1230;856\n02;Ulm;12;2045\n____\nStand: 1\n",
        "zone;M;F\nA;1230;856\nB;12;2045\nFonte: IBGE\n\nLegenda\n-;Zero absoluto\nX;Inibido\n",
        "zone,M,F\nA,1230,856\nB,12,2045\n\nSpecial value\n:,not available\n",
        "zone,M,F\n(1),(2),(3)\nA,1230,856\nB,12,2045\n",
        '"","M","F","Sum"\n"A",1230,856,2086\n"B",12,2045,2057\n"Sum",1242,2901,4143\n',
        '[["zone","M","F"],\n["A","1230","856"],\n["B","12","2045"]]',
        "zone     M     F\nA     1230   856\nB       12  2045\n",
        "zone,sex,count\nA,M,1230\n,F,856\nB,M,12\n,F,2045\n",
        "zone,Estimate!!Total:,Total:!!M,Sex: F\nA,2086,1230,856\nB,2057,12,2045\n",
        "zone,M,F\nFrance,1242,2901\nA,1230,856\nB,12,2045\n",
        "zone,M,F\n1,1242,2901\n11,1230,856\n111,1230,856\n12,12,2045\n121,12,2045\n",
    ],
)
def test_what_offices_and_programs_write(build, text):
    assert build(text) == [1230, 856, 12, 2045]


@pytest.mark.parametrize("title", ["Commuters by distance in miles", "By income (in thousands)"])
def test_a_title_about_something_else_multiplies_nothing(build, title):
    assert build(f"{title}\nzone,M,F\nA,4,5\n") == [4, 5]


def test_a_zone_that_adds_up_by_chance_or_is_listed_stays(build, caplog):
    assert build("zone,M,F\nA,30,30\nB,10,20\nC,20,10\n") == [30, 30, 10, 20, 20, 10]
    zones = {"file": pd.DataFrame({"zone": list("ABC")})}
    assert len(build("zone,M,F\nA,1242,2901\nB,1230,856\nC,12,2045\n", zones=zones)) == 6
    assert "'A' has as many as other zones" in caplog.text


def test_a_point_that_may_set_off_thousands_is_named(build, caplog):
    assert build("zone,M,F\nA,33.333,66.667\n") == [33, 67]
    assert "read the point in '33.333' as a decimal mark" in caplog.text


def test_the_codes_of_a_frame_may_be_its_index():
    counts = pd.DataFrame({"M": [4, 1], "F": [5, 2]}, pd.Index([7, 8], name="tract"))
    table = {"file": counts, "level": "person", "attribute": "sex"}
    zones = popweave.fit_zones(table, seed={"persons": SEED.set_index("household_id")})
    assert zones.regions[["region", "persons"]].values.tolist() == [["7", 9], ["8", 3]]


def test_a_table_may_use_the_value_labels_of_a_packed_seed(build, tmp_path):
    labels = {"sex": {1: "Male", 2: "Female"}}
    SEED.assign(sex=[1, 2] * 3).to_stata(tmp_path / "s.dta.gz", value_labels=labels)
    assert build("zone,male,female\nA,4,5\n", seed=tmp_path / "s.dta.gz") == [4, 5]


def test_a_sheet_or_a_member_can_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book, zipfile.ZipFile(tmp_path / "t.zip", "w") as z:
        pd.DataFrame({"Contents": ["Table 1"]}).to_excel(book, index=False)
        for year in ("2011", "2021"):
            pd.DataFrame({"zone": ["A"], "n": [year]}).to_excel(book, sheet_name=year, index=False)
            z.writestr(f"{year}.csv", f"zone,n\nA,{year}\n")
    for file, item, n in (("xlsx", None, 2011), ("xlsx", "2021", 2021), ("zip", "2021.csv", 2021)):
        assert read_table(tmp_path / f"t.{file}", item=item).numbers("n").tolist() == [n]


def test_codes_match_exactly_before_loosely(build):
    found = pd.Series(["007", "7", "8", "9", "1e+05"])
    known = recognise(found, ["007", "08", "09", "009", "100000"])
    assert known.fillna("").tolist() == ["007", "", "08", "", "100000"]
    seed = SEED.assign(job=["01", "1", "1-2"] * 2)
    assert build(long("job", {"01": 3, "1": 5, "1-2": 9}), "job", seed) == [3, 5, 9]


def test_marks_in_any_numeric_column(tmp_path):
    (tmp_path / "t.csv").write_text("id,height\n1,12 m\n2,10 ft\n3,-1\n4,unknown\n5,: c\n6,[x]\n")
    table = read_table(tmp_path / "t.csv")
    heights = table.numbers("height", missing=True, negative=False, units={"m": 1, "ft": 0.3})
    assert heights.fillna(0).tolist() == [12, 3, 0, 0, 0, 0]
    with pytest.raises(InputError, match="'12 m' is not a number"):
        table.numbers("height", missing=True)


def test_a_table_of_regions(tmp_path, caplog):
    (tmp_path / "t.csv").write_text("name,Total,a,b\nNorth,5,5,-\nSouth,..,..,..\nRazem,5,5,-\n")
    counts = read_counts(RegionalTable(file=str(tmp_path / "t.csv")), ["GENDER"])[1]
    assert counts.fillna(-1).to_dict("list") == {"a": [5, -1], "b": [0, -1]}
    read_counts(RegionalTable(file=str(tmp_path / "t.csv"), columns=["Total"]))
    assert "not used for South" in caplog.text


def test_an_export_of_another_index_is_not_the_shdi(tmp_path, caplog):
    def read(**values):
        for name, value in values.items():
            (tmp_path / f"{name}.csv").write_text(f"GDLCODE,2015\nXAAr101,{value}\n")
        return read_development([tmp_path / f"{name}.csv" for name in values], 2015).iloc[0]

    got = read(
        **{"GDL-Sub-national-HDI-data": 0.5, "GDL-Mean-years-schooling-data": 0.9, "own": 0.6}
    )
    assert (got["shdi"], got["msch"]) == (0.6, 0.9) and "replaces the shdi of" in caplog.text
    for name in ("GDL-Educational-index--data", "GDL-SHDI-females-data", "GDL-Corruption-data"):
        assert read(own=0.6, **{name: 0.4})["shdi"] == 0.6
        with pytest.raises(InputError, match="by its name"):
            read(**{name: 0.4})


def test_a_delivery_of_zips_in_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "inner.zip", "w") as inner:
        inner.writestr("csv/data.csv", "zone,n\nA,1\n")
        inner.writestr("csv/Column-Metadata.csv", "name,label\nn,people\n")
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.write(tmp_path / "inner.zip", "inner.zip")
        outer.writestr("README.txt", "Thank you for your order.")
    assert read_table(tmp_path / "outer.zip").columns == ["zone", "n"]


@examples(40)
@given(
    counts=st.lists(st.tuples(*[st.integers(0, 3000)] * 3), min_size=2, max_size=4),
    classes=st.sampled_from(
        [
            ("0-14", "15-64", "65+"),
            ("Y_LT15", "Y15-64", "Y_GE65"),
            ("<15", "15 to 64 years", "65 y más"),
        ]
    ),
    total=st.sampled_from([None, "Total", "All ages", "Insgesamt"]),
    number=st.sampled_from(["{}", "{:,}.0", "{}.00", "{} p", "{:.3e}"]),
    form=st.sampled_from(["csv", "tsv", "xlsx", "parquet", "zip", "frame"]),
    tall=st.booleans(),
    zeros=st.booleans(),
    summed=st.booleans(),
)
def test_a_table_gives_one_result_in_every_form(
    tmp_path, counts, classes, total, number, form, tall, zeros, summed
):
    zones = pd.DataFrame({"zone": [f"0{i + 1}" for i in range(len(counts))]})
    table = pd.DataFrame(counts, zones["zone"] if zeros else zones["zone"].astype(int), classes)
    if total:
        table.insert(0, total, table.sum(axis=1))
    if summed:
        table = pd.concat([table.rename(str), table.sum().to_frame("Total").T])
    table = table.map(number.format).rename_axis("zone").reset_index()
    table = table.melt("zone", var_name="age", value_name="count") if tall else table
    file = tmp_path / f"t.{form}"
    if form in ("xlsx", "parquet"):
        getattr(table, "to_excel" if form == "xlsx" else "to_parquet")(file)
    else:
        table.to_csv(file, sep="\t" if form == "tsv" else ",", index=False)
    spec = {"file": table if form == "frame" else file, "level": "person", "attribute": "age"}
    result = popweave.fit_zones(spec, seed={"persons": SEED}, zones={"file": zones})
    assert result.controls["written"].tolist() == [n for row in counts for n in row]
    assert result.regions["persons"].tolist() == list(map(sum, counts))
