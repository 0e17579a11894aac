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
