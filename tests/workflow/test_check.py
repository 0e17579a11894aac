"""`popweave check`."""

import pytest

from popweave.cli import main

AREAS = """
areas:
  seed: {households: h.csv}
  tables:
    - {file: t.csv, attribute: size, columns: {one: 1, more: 2+}}
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(files, *config):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        code = 0
        try:
            main(["check", "--configfile", "c.yaml", *(["--config", *config] if config else [])])
        except SystemExit as ended:
            code = ended.code
        assert {path.name for path in tmp_path.iterdir()} == set(files)
        return code, "".join(capsys.readouterr())

    return run


def test_it_shows_categories_and_totals(check):
    files = {"h.csv": "size\n1\n3\n", "t.csv": "zone,one,more\n01,4,6\n02,1,0\n", "c.yaml": AREAS}
    code, said = check(files, "regions=01")
    assert code == 0 and "1: 5, 2+: 6; in all 11" in said and "No faults" in said
    code, said = check(files, "regions=1")
    assert code == 1 and "'1' is no zone" in said


def test_it_lists_the_faults_of_tables_and_seed_at_once(check):
    code, said = check({"h.csv": "rooms\n1\n", "t.csv": "zone,a,b\n01,4,6\n", "c.yaml": AREAS})
    assert code == 1 and "3 problems" in said
    assert all(f"has no column '{name}'" in said for name in ("one", "more", "size"))


def test_it_lists_the_faults_of_a_run_on_regions_at_once(check):
    files = {
        "totals.csv": "region,name,urban,rural\nXAAr101,North,10,5\n",
        "census.csv": "name,people\nNorht,20\n",
        "sex.csv": "region,f,m\nXAAr101,many,few\n",
        "un.csv": "country,year,age,sex,count\nXAA,2015,0-4,female,-3\n",
        "c.yaml": """
totals: totals.csv
countries: XAB
census: {file: census.csv, country: XAA}
marginals: {dhs: {GENDER: sex.csv}}
anchors: {population: un.csv}
surveys: {XAA: {format: dhs, file: absent.dta}}
""",
    }
    code, said = check(files)
    assert code == 1 and "10 urban and 5 rural" in said and "6 problems" in said
    for fault in ("'XAB' is not in", "'Norht'", "'many' is not", "un.csv, line 2", "absent.dta"):
        assert fault in said


SURVEY = {
    "p.csv": "home,area,role,age,sex,place\n"
    + "".join(f"{h},North,{m},{42 - m},{m},{h % 2}\n" for h in range(4) for m in (1, 2)),
    "totals.csv": "region,urban,rural\nXAAr101,900,100\n",
}
MAPPING = """
family: lis
household_id: home
region: area
attributes:
  RELATE_HEAD: {column: role, codes: {1: [1], 2: [2]}}
  AGE: {column: age, years: 0..110}
  GENDER: {column: sex, codes: {0: [2], 1: [1]}}
"""
RURAL = "  RURAL: {column: place, codes: {0: [0], 1: [1]}}\n"
REGIONS = "totals: totals.csv\nsurveys: {XAA: {format: m.yaml, file: p.csv}}\n"
OWN_REGIONS = "surveys: {XAA: {format: m.yaml, file: p.csv, own_regions: true}}\n"
PYRAMID = "".join(f"XAA,{y},{a},{s},0.01\n" for y in (2015, 2030) for a in range(90) for s in "fm")


@pytest.mark.parametrize(
    ("config", "mapping", "table", "fault"),
    [
        (OWN_REGIONS, "", "", "`own_regions` needs RURAL"),
        (REGIONS, "", "", "no survey that has RURAL"),
        (OWN_REGIONS + "regions: XAA_south", RURAL, "", "did you mean 'XAA_north'"),
        (OWN_REGIONS + "census: t.csv", RURAL, "region,n\nXAAr101,5\n", "unknown codes"),
        (REGIONS + "complete: true\ncountries: XZZ", RURAL, "", "'XZZ' is not in"),
        (
            REGIONS + "national: {file: t.csv, sex: male}",
            RURAL,
            "country,age,2015\nXAA,0-4,1\n",
            "one female",
        ),
        (
            REGIONS + "national: t.csv",
            RURAL,
            "country,level,attribute,category,count\nXAA,household,GENDER,male,3\n",
            "cannot hold",
        ),
        (
            REGIONS + "scenario: mine\nscenarios: {mine: {population: t.csv}}",
            RURAL,
            "country,year,age,sex,count\n" + PYRAMID,
            "if its counts are thousands",
        ),
    ],
)
def test_it_finds_what_would_stop_a_run_on_regions(check, config, mapping, table, fault):
    code, said = check(SURVEY | {"c.yaml": config, "m.yaml": MAPPING + mapping, "t.csv": table})
    assert code == 1 and fault in said


@pytest.mark.parametrize(
    ("more", "fault"),
    [
        ("place: {workplaces: {fabricate: 5, who: {job: 1}}}", "add it to `areas.seed.carry`"),
        ("place: {workplaces: {fabricate: 5, who: {size: 7-9}}}", "selects nobody"),
        ("attributes: {job: {file: h.csv, predictors: {rooms: size}}}", "no column 'rooms'"),
        ("countries: RWA", "'RWA' is not in"),
    ],
)
def test_it_finds_what_would_stop_a_run_on_zones(check, more, fault):
    files = {"h.csv": "size,job\n1,0\n3,1\n", "t.csv": "zone,one,more\n01,4,6\n"}
    code, said = check(files | {"c.yaml": AREAS + more})
    assert code == 1 and fault in said
