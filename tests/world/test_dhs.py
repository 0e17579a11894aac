"""Household member recodes, as DHS delivers them."""

import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from survey_helpers import fabricated, persons_of

from popweave.config.inputs import SurveyFiles
from popweave.core.attributes import SURVEYED
from popweave.core.errors import InputError
from popweave.workflow.demo.surveys import write_dhs
from popweave.world.surveys.read import read_survey

from helpers import check_households

HOME = {"hv001": 1, "hv005": 2_500_000, "hv024": 1, "hv025": 2, "hv270": 4, "hv244": 1}
DWELLING = {"hv213": 11, "hv214": 26, "hv215": 39}
COUPLE = [(1, 1, 40, 5), (2, 2, 34, 2)]


def recode(*rosters):
    """A roster has the relation, sex, age and education of each member."""
    rows = [(f"{home:>8} 1", *member) for home, own in enumerate(rosters) for member in own]
    frame = pd.DataFrame(rows, columns=["hhid", "hv101", "hv104", "hv105", "hv109"])
    return frame.assign(**HOME, **DWELLING, hv999="unused")


def read(path, **options):
    return read_survey("s", SurveyFiles(format="dhs", file=str(path), country="XXX", **options), 0)


def read_frame(folder, frame, **options):
    frame.to_stata(folder / "XXPR71FL.DTA", write_index=False, **options)
    return read(folder / "XXPR71FL.DTA")


def zipped(path):
    with zipfile.ZipFile(path.with_name("XXPR71DT.ZIP"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, f"XXPR71DT/{path.name}")
        for suffix in ("DO", "DCT", "MAP", "FRQ", "DOC", "txt"):
            archive.writestr(f"XXPR71DT/XXPR71FL.{suffix}", "documentation")
    return archive.filename


@pytest.mark.parametrize("pack", [str, zipped])
@pytest.mark.parametrize("kind", [113, 114, 117, 118, 119, "big-endian", "sav", "compressed sav"])
def test_every_format_gives_the_same_household(tmp_path, kind, pack):
    frame, labels = recode([(3, 2, 4, 0), *COUPLE]), {1: "Ségou"}
    path = tmp_path / f"XXPR71FL.{'SAV' if 'sav' in str(kind) else 'DTA'}"
    if path.suffix == ".SAV":
        options = {"variable_value_labels": {"HV024": labels}, "row_compress": kind != "sav"}
        pyreadstat.write_sav(frame.rename(columns=str.upper), path, **options)
    elif kind == 113:  # Stata 8, which DHS used for long
        pyreadstat.write_dta(frame, path, version=8, variable_value_labels={"hv024": {1: "S#gou"}})
        path.write_bytes(path.read_bytes().replace(b"S#gou", "Ségou".encode("cp1252")))
    else:
        options = {"byteorder": ">"} if kind == "big-endian" else {"version": kind}
        frame.to_stata(path, write_index=False, value_labels={"hv024": labels}, **options)
    survey = read(pack(path))
    assert persons_of(survey.sample)[SURVEYED].to_numpy().tolist() == [
        [1, -1, 4, 1, 5, 1, 5, 3, 3, 1, 1, 2, 3],
        [2, -1, 4, 1, 4, 0, 2, 3, 3, 1, 1, 2, 3],
        [3, -1, 4, 1, 1, 0, 1, 3, 3, 1, 1, 2, 3],
    ]
    assert survey.sample.weights.tolist() == [2.5]
    assert survey.places["label"].tolist() == ["Ségou"]


@pytest.mark.parametrize(
    ("relations", "expected", "kind"),
    [
        ([1, 2, 2, 9, 3], [1, 2, 4, 3, 4], 6),  # several wives
        ([3, 2], [1, 3], 4),  # no head: the spouse takes the place
        ([3, 8, 12], [1, 4, 5], 8),  # nor a spouse: the eldest does
        ([1, 1], [1, 4], 8),
        ([1, 4, 11], [1, 3, 3], 4),  # in-law, adopted
        ([1, 13, 14, 98, np.nan], [1, 4, 4, 5, 5], 8),  # a country's own codes, and unknown ones
    ],
)
def test_a_roster_gives_one_head_and_its_type(tmp_path, relations, expected, kind):
    roster = [(relation, 1, 70 - 12 * at, 2) for at, relation in enumerate(relations)]
    persons = persons_of(read_frame(tmp_path, recode(roster)).sample)
    assert sorted(persons["RELATE_HEAD"]) == sorted(expected)
    assert set(persons["HHTYPE"]) == {kind}
    check_households(persons)


@pytest.mark.parametrize(("sex", "age"), [(1, 98), (1, 99), (1, np.nan), (9, 5), (np.nan, 5)])
def test_a_household_with_an_unknown_age_or_sex_is_dropped_whole(tmp_path, sex, age):
    survey = read_frame(tmp_path, recode([*COUPLE, (3, sex, age, 0)], [(1, 2, 97, 0)]))
    assert persons_of(survey.sample)[["AGE", "EDUC"]].to_numpy().tolist() == [[8, 1]]
    assert "dropped 1 of 2 households with a member of unknown age or sex" in survey.notes


def test_dwellings_that_are_other_or_not_asked(tmp_path):
    frame = recode(COUPLE, COUPLE, COUPLE).drop(columns="hv244").assign(hv215=np.nan)
    frame.loc[:1, "hv213"] = 96
    survey = read_frame(tmp_path, frame)
    assert set(survey.sample.columns["FLOOR"]) == {1}
    assert not survey.sample.has("ROOF")
    assert not {"ROOF", "AGRI_OWNERSHIP"} & set(survey.counts["attribute"])
    assert survey.notes[-2:] == (
        "filled FLOOR in 1 records from similar ones",
        "ROOF is unavailable",
    )


@pytest.mark.parametrize("version", [114, 117, 118])
def test_repeated_and_undecodable_labels_are_read(tmp_path, version):
    labels = {"hv024": {1: "Ségou"}, "hv101": {1: "head", 2: "wife", 9: "wife", 13: "a##b"}}
    path = tmp_path / "XXPR71FL.DTA"
    recode(COUPLE).to_stata(path, write_index=False, version=version, value_labels=labels)
    path.write_bytes(path.read_bytes().replace(b"a##b", b"a\x81\xffb"))
    survey = read(path)
    assert survey.sample.columns["RELATE_HEAD"].tolist() == [1, 2]
    assert survey.places["label"].tolist() == ["Ségou"]


@pytest.mark.parametrize(
    ("label", "encoding"), [("Ségou", "utf-8"), ("Côte d\u2019Or", "cp1252"), ("Ереван", "utf-8")]
)
def test_an_old_stata_file_does_not_say_its_encoding(tmp_path, label, encoding):
    path, stored = tmp_path / "XXPR71FL.DTA", label.encode(encoding)
    blank = "#" * len(stored)
    recode(COUPLE).to_stata(path, write_index=False, value_labels={"hv024": {1: blank}})
    path.write_bytes(path.read_bytes().replace(blank.encode(), stored))
    assert read(path).places["label"].tolist() == [label]


def test_clusters_get_their_locations_and_weighted_counts(tmp_path):
    truth, path, gps = fabricated(200), tmp_path / "XXPR71DT.zip", tmp_path / "XXGE71FL.zip"
    write_dhs(truth, ["A", "B", "C"], path, gps, np.random.default_rng(0))
    survey = read(path, gps=str(gps))
    assert survey.places["lon"].isna().sum() == 1  # DHS's 0, 0
    assert survey.places["lat"].dropna().between(-0.1, 0.8).all()
    assert set(survey.places["label"]) == {"a", "b", "c"}
    totals = survey.counts.groupby("attribute")["count"].sum()
    assert totals.to_numpy() == pytest.approx(survey.sample.weights @ survey.sample.sizes)
    (tmp_path / "other.csv").write_text("DHSCLUST,LATNUM,LONGNUM\n9999,1,1\n")
    with pytest.raises(InputError, match="has none of the survey's clusters"):
        read(path, gps=str(tmp_path / "other.csv"))


def test_another_recode_is_refused_by_its_missing_columns(tmp_path):
    with pytest.raises(InputError, match="has no column 'hhid'"):
        read_frame(tmp_path, pd.DataFrame({"caseid": ["1"], "v001": [1]}))


@pytest.mark.parametrize("suffix", ["DTA", "SAV"])
@pytest.mark.parametrize("pack", [str, zipped])
def test_a_file_that_is_cut_short_is_refused(tmp_path, suffix, pack):
    path = tmp_path / f"XXPR71FL.{suffix}"
    write_dhs(fabricated(200), ["A", "B", "C"], path, None, np.random.default_rng(0))
    path.write_bytes(path.read_bytes()[:-9000])
    with pytest.raises(InputError, match="is not a readable"):
        read(pack(path))
