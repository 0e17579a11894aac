"""Which column of a table of regions counts what; units, countries, and totals that cannot be."""

import pandas as pd
import pytest

from popweave import InputError
from popweave.config.inputs import NationalTable, RegionalTable
from popweave.config.load import load_config
from popweave.config.place import Wealth
from popweave.files.readers.countries import alpha_3
from popweave.files.readers.tables import read_table
from popweave.place.wealth import read_index
from popweave.workflow.sources.nations import ANCHORS
from popweave.world.anchors.persons import read_population
from popweave.world.anchors.regional import read_indicators
from popweave.world.marginals.national import read_national
from popweave.world.regions.development import read_development
from popweave.world.regions.names import link
from popweave.world.regions.table import select
from popweave.world.regions.totals import census_counts, read_counts, read_totals

STARTS = range(0, 80, 5)
FIVES = [f"{age:02}_{age + 4:02}" for age in STARTS] + ["80Plus"]
BY_CLASS = [1, 2, 2, 2, 2, 2, 2, 4]  # how many of FIVES each class of AGE has


@pytest.fixture
def counts(saved):
    def read(text, attributes="", **keys):
        spec = RegionalTable(file=saved(text), **keys)
        return read_counts(spec, attributes.split())[1].to_numpy().tolist()

    return read


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Region,Año,Población total", "A,2017,5300", "B,2017,3100"),
        ("Year,Region,Total", "2014,A,5300", "2014,B,3100"),
        ("region,Households,Total population", "A,1200,5300", "B,700,3100"),
        ("region,Vuosi,Yhteensä", "A,2020,5300", "B,2020,3100"),
        ("region,F_TL,M_TL,T_TL,T_00_04", "A,2700,2600,5300,9", "B,1600,1500,3100,8"),
        ("region,District code,Area (km2),POP2020", "A,11,20.5,5300", "B,12,7,3100"),
        ("region,TIME_PERIOD,OBS_VALUE,UNIT_MULT", "A,2021,5.3,3", "B,2021,3.1,3"),
        ("region,Population 2020 (thousands)", "A,5.3", "B,3.1"),
    ],
)
def test_a_census_counts_its_people(counts, caplog, headers, first, second):
    assert counts(f"{headers}\n{first}\n{second}\n") == [[5300], [3100]]
    assert "counted" in caplog.text or "multiplied" in caplog.text


@pytest.mark.parametrize(
    "headers",
    ["2010,2020", "pop_2010,pop_est_2020", "Year,Households", "Male,Female", "Year,Density"],
)
def test_a_census_in_doubt_is_refused_with_the_line_that_settles_it(counts, headers):
    with pytest.raises(InputError, match=r"`columns: \["):
        counts(f"region,{headers}\nA,2014,5300\nB,2014,3100\n")


def test_the_keys_that_settle_a_census(counts):
    text = "region,year,Male,Female\nA,2010,1,2\nA,2020,3,4\n"
    with pytest.raises(InputError, match=r"`where` chooses rows.*differ in 'year'"):
        counts(text, columns=["Male", "Female"])
    assert counts(text, columns=["Male", "Female"], where={"year": 2020}, times=1000) == [[7000]]
    with pytest.raises(InputError, match="is a share"):
        counts("region,unit,value\nA,PC,60\nB,PC,40\n")


@pytest.mark.parametrize(
    "headers",
    ["M_TL,F_TL", "H,M", "H,F", "Tot_P_M,Tot_P_F", "% male,% female", "PopMale,PopFemale", "Män,Kvinnor",
     "Total males,Total females", "Sex: Male,Sex: Female", "male_2020,female_2020", "SEX_MLE,SEX_FMLE"],
)  # fmt: skip
def test_the_sexes_go_by_their_headers(counts, headers):
    assert counts(f"region,year,{headers}\nA,2020,70,30\n", "GENDER") == [[30, 70]]


@pytest.mark.parametrize(
    ("attribute", "headers"),
    [
        ("GENDER", "Wanaume,Wanawake"),
        ("GENDER", "SEXE1,SEXE2"),
        ("GENDER", "1,2"),
        ("GENDER", "male_2010,female_2010,male_2020,female_2020"),
        ("WEALTH", "Highest,Fourth,Middle,Second,Lowest"),
        ("EDUC", "none,some primary,primary,secondary,higher"),
        ("AGE", "age0,age10,age20,age30,age40,age50,age60,age70"),
        ("HHSIZE_CAT", "hh1,hh2,hh3,hh4,hh5,hh6"),
    ],
)
def test_order_never_beats_headers_that_say_something(counts, attribute, headers):
    with pytest.raises(InputError, match="`columns"):
        counts(f"region,{headers}\nA{',1' * len(headers.split(','))}\n", attribute)


def test_the_keys_that_settle_categories(counts, caplog):
    text = "region,Wanaume,Wanawake\nA,70,30\n"
    assert counts(text, "GENDER", columns={"Wanaume": "male", "Wanawake": "female"}) == [[30, 70]]
    assert counts(text, "GENDER", columns=["Wanawake", "Wanaume"]) == [[30, 70]]
    assert counts("region,q5,q4,q3,q2,q1\nA,5,4,3,2,1\n", "WEALTH") == [[1, 2, 3, 4, 5]]
    assert "'q1' as poorest" in caplog.text


def test_a_table_of_hdx_gives_each_attribute(counts):
    cells = {"year": 2022, "F_TL": 17, "M_TL": 34, "T_TL": 51}
    cells |= {f"{sex}_{age}": n for sex, n in (("F", 1), ("M", 2), ("T", 3)) for age in FIVES}
    text = pd.DataFrame(cells, pd.Index(["A"], name="ADM1_PCODE")).to_csv()
    assert counts(text) == [[51]] and counts(text, "GENDER") == [[17, 34]]
    assert counts(text, "AGE") == [[3 * n for n in BY_CLASS]]
    assert counts(text, "AGE GENDER") == [[n * times for n in BY_CLASS for times in (1, 2)]]
    without_totals = pd.DataFrame(cells, pd.Index(["A"], name="region")).filter(regex="^[FM]")
    assert counts(without_totals.to_csv(), "AGE") == [[3 * n for n in BY_CLASS]]


def test_classes_with_a_gap_are_refused(counts):
    with pytest.raises(InputError, match="cannot give"):
        counts("region,0-4,5-9,10-17,18-24,25-34,35-44,45-54,55-64,65+\nA" + ",1" * 9, "AGE")


def test_marginals_may_have_a_row_per_category(counts):
    rows = [f"{geo},{sex},2021,{n}" for geo in "AB" for sex, n in (("T", 9), ("M", 4), ("F", 5))]
    assert counts("\n".join(["geo,sex,TIME_PERIOD,OBS_VALUE", *rows]), "GENDER") == [[5, 4], [5, 4]]


def test_open_classes_in_every_reader(counts, saved):
    classes = ["-4", *(f"{age} - {age + 4}" for age in STARTS[1:]), "80 -"]
    assert counts(f"region,{','.join(classes)}\nA{',1' * 17}\n", "AGE") == [BY_CLASS]
    rows = [f"Finland,AGE,{age},1" for age in [*classes, "Unknown"]]
    file = saved("\n".join(["country,attribute,category,count", *rows]))
    assert (
        read_national([NationalTable(file=file)], 2015)["AGE"].counts.loc["FIN"].tolist()
        == BY_CLASS
    )
    rows = [f"FI,{age},{sex},1" for age in [*classes, "Not stated"] for sex in "FM"]
    pyramid = read_population([saved("\n".join(["country,age,sex,count", *rows]))])
    assert pyramid.to_numpy().tolist() == [[1] * 34 + [0] * 8]


def test_eurostats_open_age_begins_where_each_country_stops(saved):
    def ages(last):
        return ["Y_LT1", *(f"Y{age}" for age in range(1, last + 1)), "Y_OPEN"]

    rows = [
        f"A,NR,{age},{sex},{geo}\t1 p\t: "
        for geo, last in (("BE", 99), ("AL", 84))
        for age in ages(last)
        for sex in "FM"
    ]
    table = read_population(
        [saved("\n".join(["freq,unit,age,sex,geo\\TIME_PERIOD\t2015 \t2016 ", *rows]))]
    )
    assert table.loc[("BEL", 2015)].tolist() == [5] * 40 + [1] * 2
    assert table.loc[("ALB", 2015)].tolist() == [5] * 34 + [1] * 2 + [0] * 6


def test_a_pyramid_of_sdmx_with_labels(saved):
    head = "REF_AREA: Area,SEX: Sex,AGE: Age,TIME_PERIOD: Time,OBS_VALUE,UNIT_MULT: Unit multiplier"
    classes = [f"Y{age}T{age + 4}: From {age} to {age + 4} years" for age in STARTS]
    rows = [
        f"FJ: Fiji,{sex},{age},2015-07-01,1.5,3: Thousands"
        for age in [*classes, "Y_GE80: 80 years or over", "_T: Total"]
        for sex in ("F: Female", "M: Male", "_T: Total")
    ]
    assert read_population([saved("\n".join([head, *rows]))]).loc[("FJI", 2015)].sum() == 34 * 1500


@pytest.mark.parametrize(
    ("people", "doubt"),
    [
        ((53, 31), "in thousands"),
        ((13_000, 8_000), "households"),
        ((106_000, 62_000), "counted twice"),
        ((2014, 2014), "is that a year?"),
        ((6_000, 78_000), "the same regions?"),
        ((55_000, 30_000), ""),
    ],
)
def test_a_census_is_held_against_the_totals(saved, caplog, people, doubt):
    regions = pd.DataFrame(
        {"urban": [53_000, 31_000], "rural": 0, "country": "XAA", "gridded": False}, ["A", "B"]
    )
    spec = RegionalTable(file=saved("region,population\nA,{}\nB,{}\n".format(*people)))
    assert census_counts(spec, regions, None).tolist() == list(people)
    assert doubt in caplog.text and bool(doubt) == bool(caplog.text)


def test_totals_in_percent_are_doubted(saved, caplog):
    read_totals(saved("region,urban,rural\nXAAr101,60,40\nXAAr102,25,75\n"))
    assert "same total, 100; is that a share?" in caplog.text


def test_a_country_by_its_name():
    names = ["Ivory Coast", "Reunion", "St. Lucia", "Allemagne", "Viet Nam", "Laos", "Macau", "ZAR"]
    assert list(map(alpha_3, names)) == ["CIV", "REU", "LCA", "DEU", "VNM", "LAO", "MAC", "COD"]
    assert alpha_3("Africa") is None and alpha_3("Korea") is None
    config = load_config(
        [],
        {"countries": "Rwanda, hong kong,bel", "boundaries": {"file": "b.shp", "country": "Peru"}},
    )
    assert (config.countries, config.boundaries.country) == (["RWA", "HKG", "BEL"], "PER")
    assert load_config([], {"countries": "Korea, Rep."}).countries == ["KOR"]
    with pytest.raises(InputError, match="did you mean 'Rwanda'"):
        load_config([], {"countries": "Rwandia"})


def test_a_territory_is_found_among_the_regions():
    names = {"CHNr101": "Beijing", "CHNr132": "Hong Kong", "KGZr101": "Osh", "MARr107": "South"}
    regions = pd.DataFrame({"name": names}).assign(country=lambda f: f.index.str[:3])
    apart = regions.assign(nation=["CHN", "HKG", "KGZ", "MAR"])
    assert list(select(apart, ["HKG", "KGZ"], []).index) == ["CHNr132", "KGZr101"]
    with pytest.raises(InputError, match="set `regions: CHNr132`"):
        select(regions, ["HKG"], [])
    with pytest.raises(InputError, match="set `regions: MARr107`"):
        select(apart, ["ESH"], [], {"ESH": "MARr107"})


def test_an_exact_code_beats_a_loose_one():
    zones = pd.DataFrame({"country": "XXX"}, ["Ab", "aB", "Cd"])
    assert list(select(zones, [], ["aB", "cd"]).index) == ["aB", "Cd"]
    with pytest.raises(InputError, match="could be Ab or aB"):
        select(zones, [], ["ab"])
    links = link(["1.1", "1-1"], pd.Series({"Ab": "x", "aB": "y"}), {"1.1": "Ab", "1-1": "aB"})
    assert links.regions == {"1.1": ["Ab"], "1-1": ["aB"]}


def test_a_pinned_download_is_read_as_it_stands(mirror, tmp_path, caplog):
    name = "glopop-s/LISmarg_gender_may24.csv"
    assert read_counts(RegionalTable(file=str(mirror / name)), ["GENDER"])[0].pinned
    assert not caplog.text
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_bytes((mirror / name).read_bytes() + b"Total,1,1\n")
    assert not read_table(tmp_path / name).pinned and "skipped totals" in caplog.text


def test_indicators_of_regions_are_not_taken_from_one_of_several_rows(saved, caplog):
    names, rows = pd.Series({"XAAr101": "North"}), "XAAr101,2015,f,{}\nXAAr101,2015,m,{}\n"
    with pytest.raises(InputError, match=r"second value.*differ in 'sex'"):
        read_indicators([saved("gdlcode,year,sex,popold\n" + rows.format(9, 7))], names, 2015)
    with pytest.raises(InputError, match=r"second value.*differ in 'sex'"):
        read_development([saved("gdlcode,year,sex,lifexp\n" + rows.format(70, 66))], 2015)
    with pytest.raises(InputError, match="multiply them by 100"):
        read_indicators([saved("gdlcode,popyoung\nXAAr101,0.4\n")], names, 2015)
    read_indicators([saved("region,popyoung\nNorth,40\n")], names, 2015)
    assert "has no code of this run's regions" in caplog.text


def test_a_year_is_no_index_of_wealth(saved):
    with pytest.raises(InputError, match="'year', which is a year"):
        read_index(Wealth(file=saved("lon,lat,year\n1,1,2019\n2,2,2020\n")))


def test_the_regions_are_held_against_the_nation(saved, caplog):
    rows = [f"RWA,{age},{sex},70" for age in range(90) for sex in "fm"]
    regions = pd.DataFrame({"country": "RWA", "urban": [2e6], "rural": [1e7]})
    ANCHORS[0].read([saved("\n".join(["country,age,sex,count", *rows]))], 2015, regions)
    assert "gives RWA 12,000,000 people" in caplog.text and "in thousands" in caplog.text
