"""Surveys as they are delivered, and what must not be misread in them."""

import gzip
import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import yaml
from survey_helpers import fabricated, persons_of

import popweave
from popweave.config.inputs import SurveyFiles
from popweave.core.errors import InputError
from popweave.files.readers.statfiles import read_statfile
from popweave.files.readers.tables import read_table
from popweave.world.surveys.describe import check_mapping, describe_survey, without_seed
from popweave.world.surveys.mapping import mapping_file, read_mapping
from popweave.world.surveys.microdata import read_microdata

ROLES = {1: "head", 2: "spouse", 3: "child", 4: "relative", 5: "not related"}
RULES = {
    "RELATE_HEAD": {"column": "role", "codes": {code: [code] for code in ROLES}},
    "AGE": {"column": "years", "years": "0..110"},
    "GENDER": {"column": "sex", "codes": {0: [0], 1: [1]}},
    "EDUC": {"column": "school", "codes": {1: [1], 3: ["2..3"], 5: ["4.."]}},
    "INCOME": {"column": "pay", "quintiles": True},
    "RURAL": {"column": "place", "codes": {0: [1], 1: [2]}},
}


def persons(seed=0):
    true = fabricated(60, seed=seed)
    columns = {"household": "home", "weight": "w", "RELATE_HEAD": "role", "years": "years"}
    frame = true[list(columns)].rename(columns=columns).round().astype(int)
    return frame.assign(
        line=frame.groupby("home").cumcount(),
        sex=true["GENDER"],
        school=true["EDUC"],
        place=true["RURAL"] + 1,
        pay=true["means"].round(),
    )


def save(frame, path):
    frame = frame.reset_index(drop=True)
    writers = {
        ".csv": lambda: frame.to_csv(path, index=False),
        ".txt": lambda: frame.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
        ".dta": lambda: frame.to_stata(path, write_index=False, value_labels={"role": ROLES}),
        ".sav": lambda: pyreadstat.write_sav(frame, path, variable_value_labels={"role": ROLES}),
        ".rds": lambda: rdata.write_rds(path, frame),
        ".rda": lambda: rdata.write_rda(path, {"survey": frame}, compression="xz"),
        ".parquet": lambda: frame.to_parquet(path),
    }
    writers[path.suffix]()
    return str(path)


def spec_of(folder, file, rules=None, options=None, suffix=".csv", **keys):
    mapping = {"family": "lis", "household_id": "home", "weight": "w"} | keys
    text = yaml.safe_dump(mapping | {"attributes": RULES | (rules or {})}, sort_keys=False)
    (folder / "m.yaml").write_text(text)
    file = file if isinstance(file, list) else save(file, folder / f"p{suffix}")
    return SurveyFiles(format=str(folder / "m.yaml"), file=file, country="XAA", **(options or {}))


def read(*arguments, **keys):
    return read_microdata("s", spec_of(*arguments, **keys))


def households(survey):
    rows = persons_of(survey.sample).drop(columns="REGION")
    rows["weight"] = survey.sample.weights[survey.sample.household]
    return sorted(
        sorted(own.drop(columns="HID").to_numpy().tolist()) for _, own in rows.groupby("HID")
    )


@pytest.mark.parametrize("suffix", [".txt", ".dta", ".sav", ".rds", ".rda", ".parquet"])
def test_every_format_and_order_gives_the_same_survey(tmp_path, suffix):
    frame = persons(seed=len(suffix) + ord(suffix[1]))
    clean = households(read(tmp_path, frame))
    other = frame.sample(frac=1, random_state=1).rename(columns={"sex": "SEX"})
    other["years"] = other["years"].map("{:02}".format).astype(object)
    if suffix in (".dta", ".sav"):
        rules = {"RELATE_HEAD": {"column": "role", "codes": {c: [n] for c, n in ROLES.items()}}}
    else:
        rules = {"EDUC": {"column": "school", "codes": {1: [1], 3: ["2-3"], 5: ["4+"]}}}
    assert households(read(tmp_path, other, rules, suffix=suffix)) == clean


@pytest.mark.parametrize("seed", range(3))
def test_stacked_and_joined_files_give_the_same_survey(tmp_path, seed):
    frame = persons(seed)
    clean = households(read(tmp_path, frame))
    frame = frame.assign(block=frame["home"] // 7, home=frame["home"] % 7)
    frame = frame.assign(code=frame["place"] * 100 + 42).sample(frac=1, random_state=seed)
    key, heads = ["block", "home"], frame[frame["role"] == 1]
    halves = pd.concat([heads.assign(amount=heads["pay"] - 5), heads.assign(amount=5)])
    roster = frame[[*key, "line", "role", "years", "sex"]]
    padded = heads.assign(block=heads["block"].map("{:03}".format))
    options = {
        "households": save(padded[[*key, "w", "code"]], tmp_path / "h.csv"),
        "more": {
            "jobs": save(halves[[*key, "amount"]], tmp_path / "j.rds"),
            "schooling": save(frame[[*key, "line", "school"]][::-1], tmp_path / "s.parquet"),
        },
    }
    stack = [save(roster[:50], tmp_path / "a.csv"), save(roster[50:], tmp_path / "b.dta")]
    derived = {"pay": {"sum": "jobs.amount"}, "place": {"column": "code", "characters": 1}}
    keys = {"household_id": key, "person_id": "line", "derived": derived}
    assert households(read(tmp_path, stack, None, options, **keys)) == clean


@pytest.mark.parametrize(
    ("per", "richer"), [("head", 0), ("equivalent_adult", 1), ("square_root", 1)]
)
def test_an_amount_is_divided_by_its_members(tmp_path, per, richer):
    rows = [(0, 1, 40, 100), (1, 1, 40, 190), (1, 3, 5, 190)]
    frame = pd.DataFrame(rows, columns=["home", "role", "years", "total"])
    frame = frame.assign(w=1, sex=0, school=1, place=1)
    sample = read(tmp_path, frame, derived={"pay": {"column": "total", "per": per}}).sample
    assert sample.columns["INCOME"][sample.starts].argmax() == richer


def test_a_default_covers_neither_an_empty_column_nor_rules_that_match_nothing(tmp_path):
    rules = {"EDUC": {"column": "school", "codes": {4: ["secondary"]}, "default": 1}}
    survey = read(tmp_path, persons().assign(school=np.nan), rules)
    assert not survey.sample.has("EDUC")
    assert "EDUC: the column 'school' is empty" in survey.notes
    with pytest.raises(InputError, match="'school' has none of the mapping's values, only '"):
        read(tmp_path, persons(), rules)


def test_a_default_takes_no_refusal_and_an_idle_rule_is_named(tmp_path, caplog):
    frame = persons().assign(school=lambda f: np.where(f.index % 4, 5, 98))
    frame.to_stata(tmp_path / "l.dta", value_labels={"school": {98: "Don't know"}})
    rule = {"column": "school", "codes": {5: [5], 3: [30]}, "default": 1}
    columns = read(tmp_path, [str(tmp_path / "l.dta")], {"EDUC": rule}).sample.columns
    assert (columns["EDUC"][columns["AGE"] > 2] == 5).all()
    read(tmp_path, frame, {"EDUC": rule})
    assert "'school' never has 30, while '98'" in caplog.text


def test_unknown_education_is_none_for_a_child_only(tmp_path):
    frame = persons().assign(school=5.0)
    frame.loc[(frame["years"] < 15) | (frame.index % 9 == 0), "school"] = np.nan
    columns = read(tmp_path, frame).sample.columns
    assert (columns["EDUC"] == np.where(columns["AGE"] <= 2, 1, 5)).all()


def test_a_key_that_merges_households_is_refused(tmp_path):
    pooled = pd.concat([persons().assign(year=2018), persons(1).assign(year=2019)])
    with pytest.raises(InputError, match="60 of 60 households have several heads"):
        read(tmp_path, pooled)
    assert len(read(tmp_path, pooled, household_id=["year", "home"]).sample) == 120


def test_a_name_in_two_files_is_reported_and_can_be_chosen(tmp_path):
    frame = persons()
    options = {"households": save(frame[frame["role"] == 1][["home", "sex"]], tmp_path / "h.csv")}
    assert "took 'sex' from the households" in read(tmp_path, frame, None, options).notes[0]
    chosen = read(tmp_path, frame, {"GENDER": RULES["GENDER"] | {"column": "persons.sex"}}, options)
    assert households(chosen) == households(read(tmp_path, frame))


def test_dhs_labels_decide_country_codes_and_visitors_can_be_left_out(tmp_path):
    frame = pd.DataFrame({"hv101": [1, 15, 16, 17, 10], "hv105": [50, 40, 20, 10, 5]})
    frame = frame.assign(hhid=1, hv005=1e6, hv025=1, hv104=1, hv109=0, hv102=[1, 1, 1, 1, 0])
    labels = {"hv101": {15: "Domestic employee", 16: "step-child", 17: "cousin"}}
    frame.to_stata(tmp_path / "pr.dta", write_index=False, value_labels=labels)
    for residents, relations in ((False, [1, 5, 3, 4, 4]), (True, [1, 5, 3, 4])):
        keys = {"file": str(tmp_path / "pr.dta"), "residents_only": residents}
        sample = read_microdata("s", SurveyFiles(format="dhs", country="XAA", **keys)).sample
        assert sample.columns["RELATE_HEAD"].tolist() == relations
        assert not sample.has("WEALTH")


def test_a_description_has_shares_unmatched_codes_and_links(tmp_path):
    frame = persons().assign(zone=lambda f: np.where(f["home"] % 2, "North", "Atlantis"))
    frame.loc[3, "school"] = 0
    regions = pd.DataFrame({"country": "XAA", "name": ["North", "South"]}, ["r1", "r2"])
    spec = spec_of(tmp_path, frame, region="zone")
    text = "\n".join(describe_survey(without_seed("s", spec), spec, regions))
    men = np.average(frame["sex"], weights=frame["w"])
    for part in (f" male {men:.1%}", "'0' (1)", "'North': r1 North", "'Atlantis' is not linked"):
        assert part in text


def test_all_missing_columns_are_named_with_all_that_there_are(tmp_path):
    frame = (
        persons().rename(columns={"sex": "g", "pay": "q"}).assign(**{f"v{n}": 0 for n in range(20)})
    )
    with pytest.raises(InputError, match=r"(?s)no column 'sex'.*v19.*no column 'pay'"):
        check_mapping(spec_of(tmp_path, frame, suffix=".dta"))


def test_a_slip_in_a_copy_of_a_shipped_mapping_is_a_fault(tmp_path):
    with pytest.raises(InputError, match="no column 'school'; did you mean 'schol'"):
        check_mapping(
            spec_of(tmp_path, persons().rename(columns={"school": "schol"}), official=True)
        )


def test_a_copy_of_a_shipped_mapping_is_official_and_another_survey_is_not(tmp_path):
    for name in ("dhs", "lis", "epf", "enigh", "heis", "pslm", "worldbank"):
        (tmp_path / "own.yaml").write_text(mapping_file(name).read_text())
        assert read_mapping(str(tmp_path / "own.yaml")).is_official == (name in ("dhs", "lis"))
    assert not read(tmp_path, persons()).official
    assert read(tmp_path, persons(), official=True).official


def test_stacked_files_that_reuse_their_ids_are_told_apart_by_their_number(tmp_path, caplog):
    town, country = persons(), persons(1).query("home < 5")
    stack = [save(town, tmp_path / "urban.csv"), save(country, tmp_path / "rural.dta")]
    read(tmp_path, stack)
    assert "5 of 60 households have several heads" in caplog.text and "file_number" in caplog.text
    rules = {"RURAL": RULES["RURAL"] | {"column": "file_number"}}
    sample = read(tmp_path, stack, rules, household_id=["file_number", "home"]).sample
    assert np.bincount(sample.columns["RURAL"][sample.starts]).tolist() == [60, 5]


@pytest.mark.parametrize("suffix", [".csv", ".dta"])
def test_a_part_of_a_code_that_lost_its_zero(tmp_path, suffix):
    frame = persons().assign(town=lambda f: np.where(f["home"] % 2, 1001, 10002))
    derived = {"state": {"column": "town", "characters": "1..2"}}
    survey = read(tmp_path, frame, suffix=suffix, derived=derived, region="state")
    assert survey.places["label"].tolist() == ["01", "10"]


def test_a_code_for_no_answer_is_no_income_and_no_age(tmp_path, caplog):
    frame = persons()
    blank = frame.assign(pay=frame["pay"].mask(frame["home"] < 9))
    clean, coded = households(read(tmp_path, blank)), blank.fillna(9999999)
    assert households(read(tmp_path, coded)) != clean and "took 9999999 in 'pay'" in caplog.text
    assert households(read(tmp_path, coded, unknown={"pay": 9999999})) == clean
    labels = {"pay": {9999999: "N/A"}, "years": {98: "Don't know"}}
    extra = coded[:1].assign(home=99, years=98, pay=9999999)
    pd.concat([coded, extra]).astype(int).to_stata(tmp_path / "l.dta", value_labels=labels)
    assert households(read(tmp_path, [str(tmp_path / "l.dta")])) == clean


def test_the_lowest_and_highest_age_may_be_words(tmp_path):
    frame = persons().assign(years=lambda f: f["years"].clip(upper=70))
    worded = frame.assign(years=frame["years"].replace({0: "Less than 1 year old", 70: "70+"}))
    assert {"70+", "Less than 1 year old"} <= set(worded["years"])
    assert households(read(tmp_path, worded)) == households(read(tmp_path, frame))


def test_a_proxy_gives_no_regional_table(tmp_path):
    rule = {"column": "place", "codes": {0: [1], 1: [2]}, "proxy": True}
    survey = read(tmp_path, persons(), {"AGRI_OWNERSHIP": rule})
    assert survey.sample.has("AGRI_OWNERSHIP")
    assert "AGRI_OWNERSHIP" not in set(survey.counts["attribute"])


def r_vector(kind, cells, **attributes):
    """One vector as R serialises it, from the bytes of its cells."""
    tags = [
        struct.pack(">ii", 0x402, 1) + r_cell(name.replace("_", ".").encode()) + value
        for name, value in attributes.items()
    ]
    tail = b"".join(tags) + struct.pack(">i", 254) * bool(tags)
    return struct.pack(">ii", kind | 0x200 * bool(tags), len(cells)) + b"".join(cells) + tail


def r_cell(text, flags=0):
    return struct.pack(">ii", flags << 12 | 9, -1 if text is None else len(text)) + (text or b"")


def r_texts(*texts):
    return r_vector(16, [r_cell(text.encode()) for text in texts])


@pytest.mark.parametrize("times", [1, 60])
def test_every_type_of_r_is_read(tmp_path, times):
    def numbers(kind, form, values, **attributes):
        return r_vector(kind, [struct.pack(form, v) for v in values] * times, **attributes)

    labels = r_vector(14, [struct.pack(">d", 1)], names=r_texts("yes"))
    words = [r_cell("S\u00e9gou".encode("latin-1"), 4), r_cell(None), r_cell("\u00d1".encode())]
    columns = {
        "long": numbers(14, ">q", [10001040100, -(2**63), 7], **{"class": r_texts("integer64")}),
        "factor": numbers(
            13, ">i", [2, -(2**31), 1], levels=r_texts("a", "b"), **{"class": r_texts("factor")}
        ),
        "haven": numbers(14, ">d", [1, 2, 1], labels=labels),
        "logical": numbers(10, ">i", [1, -(2**31), 0]),
        "text": r_vector(16, words * times),
    }
    about = {"names": r_texts(*columns), "class": r_texts("data.frame")}
    content = r_vector(19, [r_vector(19, list(columns.values()), **about)])
    path = tmp_path / "t.rds"
    path.write_bytes(gzip.compress(b"X\n" + struct.pack(">3i", 2, 0x40200, 0x20300) + content))
    table = read_table(path)
    assert [table.text(name).tolist()[-3:] for name in columns] == [
        ["10001040100", "", "7"],
        ["b", "", "a"],
        ["1", "2", "1"],
        ["True", "", "False"],
        ["S\u00e9gou", "", "\u00d1"],
    ]
    assert table.labels == {"haven": {1: "yes"}}
    assert len(read_statfile(path, "t", item="1")[0]) == 3 * times
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="not a readable"):
        read_table(path)


def test_the_seed_of_small_areas_takes_a_key_of_several_columns(caplog):
    pooled = pd.DataFrame(
        {"year": [1, 1, 2, 2], "serial": [1, 2, 1, 2], "w": [1, 5, 9, 2], "role": 1}
    )
    tables = [{"file": pd.DataFrame({"zone": ["A"], "n": [100]}), "count": "n"}]
    seed = {"persons": pooled, "weight": "w", "head": {"role": 1}, "carry": "year"}
    assert len(popweave.fit_zones(tables, seed=seed | {"id": ["year", "serial"]}).population) == 100
    assert not caplog.text
    popweave.fit_zones(tables, seed=seed | {"id": "serial"})
    assert "2 of 2 households have several heads" in caplog.text
    assert "several weights" in caplog.text
