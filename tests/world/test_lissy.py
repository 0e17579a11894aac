"""The job for LISSY, run under R, and the listing that comes back."""

import re
import shutil
import subprocess
import textwrap
from email.message import EmailMessage

import numpy as np
import pandas as pd
import pytest
from survey_helpers import check_realistic, fabricated, persons_of, two_way_errors

from popweave.config.inputs import SurveyFiles
from popweave.core.errors import InputError
from popweave.world.surveys.lissy import lissy_job
from popweave.world.surveys.read import read_survey

from helpers import workflow

REGIONS = ["[1]Valle d'Aosta", "[2]Kärnten, Süd; 5% @ <b>", "[30]=1+1"]
# LISSY gives coded variables as factors.
FROM_CSV = """read.LIS <- function(name) {
  data <- read.csv(paste0(name, ".csv"), na.strings = "", stringsAsFactors = TRUE)
  for (coded in intersect(names(data), c("relation", "sex", "educlev", "rural"))) {
    codes <- rev(sort(unique(data[[coded]])))
    data[[coded]] <- factor(data[[coded]], codes, sprintf("[%d]label 9", codes))
  }
  data
}
"""
FROM_RDA = 'read.LIS <- function(n) get(load(sub("(.)$", "_\\\\1_lis.rda", n)))\n'


def run_job(folder, dataset="xa15", reader=FROM_CSV):
    """R's whole session, with the commands echoed as LISSY echoes them."""
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    job = (reader + lissy_job(dataset)).encode()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(["R", "--vanilla"], input=job, cwd=folder, **pipes).stdout.decode()


def write_files(folder, change=lambda homes, persons: (homes, persons)):
    truth = fabricated()
    heads = truth.drop_duplicates("household")
    homes = {
        "hid": heads["household"] + 100_000,
        "hpopwgt": heads["weight"],
        "dhi": heads["means"].round(1),
        "region_c": np.array(REGIONS)[heads["number"] - 1],
        "rural": heads["RURAL"],
    }
    persons = {
        "hid": truth["household"] + 100_000,
        "relation": np.array([1000, 2200, 3100, 4130, 4230])[truth["RELATE_HEAD"] - 1],
        "sex": 2 - truth["GENDER"],
        "age": truth["years"],
        "educlev": np.array([111, 120, 130, 210, 312])[truth["EDUC"] - 1],
    }
    frames = change(pd.DataFrame(homes), pd.DataFrame(persons).sample(frac=1, random_state=0))
    for frame, level in zip(frames, "hp", strict=True):
        frame.to_csv(folder / f"xa15{level}.csv", index=False)


def from_records(persons, homes):
    spec = SurveyFiles(format="lis", file=str(persons), households=str(homes), country="XAA")
    return read_survey("s", spec, 0)


def from_listing(folder, content, dataset="xa15"):
    path = folder / "answer.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_survey(
        "s", SurveyFiles(format="lissy", dataset=dataset, file=str(path), country="XAA"), 0.3
    )


def counts(survey):
    labelled = survey.counts.assign(place=survey.counts["place"].map(survey.places["label"]))
    return labelled.set_index(["place", "attribute", "category"])["count"].to_dict()


@pytest.fixture(scope="module")
def answered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lissy")
    write_files(folder)
    listing = run_job(folder)
    return (
        listing,
        from_listing(folder, listing),
        from_records(folder / "xa15p.csv", folder / "xa15h.csv"),
    )


def test_the_listing_gives_the_counts_and_shares_of_the_records(answered):
    _, survey, direct = answered
    assert survey.places["label"].tolist() == REGIONS
    assert counts(survey) == pytest.approx(counts(direct), rel=1e-6)
    check_realistic(survey.seed)
    errors = two_way_errors(survey.seed, direct.sample)
    assert errors.mean() < 0.02
    assert errors.max() < 0.06


def test_the_job_is_fit_for_mail_and_shows_no_record(answered):
    job = lissy_job("IT14")
    assert "read.LIS('it14h')" in job
    assert job.isascii()
    assert max(map(len, job.splitlines())) <= 79
    assert not re.search(r"\b(print|list|library|require|system|file|rm|head|str|dir)\(", job)
    assert not re.search(r"\b100\d\d\d,", answered[0])  # the households' identifiers


@pytest.mark.parametrize("dataset", ["it14h", "it", "it14'); q('"])
def test_only_a_data_sets_name_goes_into_the_job(dataset):
    with pytest.raises(InputError, match="two letters and two digits"):
        lissy_job(dataset)


def mail(text, encoding="7bit", attached=False, subtype="plain"):
    message = EmailMessage()
    message["From"], message["Subject"] = "postbox@example.org", "job 1234 Größe"
    if attached:
        message.set_content("See the attachment.")
        message.add_attachment(text.encode(), "application", "octet-stream", filename="job.txt")
    else:
        message.set_content(text, subtype, cte=encoding)
    return message.as_bytes()


SAVED = {
    "headers": lambda text: f"From: LISSY\nSubject: job 1\n\n### NOTICE é ###\n{text}\nBye",
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "utf-16": lambda text: text.encode("utf-16"),
    "wrapped": lambda text: "\n".join(textwrap.fill(line, 31) for line in text.splitlines()),
    "forwarded": lambda text: textwrap.indent(text, "> "),
    "quoted-printable": lambda text: mail(text.replace("\n", " "), "quoted-printable"),
    "base64": lambda text: mail(text, "base64").replace(b"\n", b"\r\n"),
    "attached": lambda text: mail(text, attached=True),
    "html": lambda text: mail(
        text.replace("<", "&lt;").replace("\n", "<br>\n").replace(" ", "&nbsp;"),
        "base64",
        subtype="html",
    ),
    "after another": lambda text: text.replace("xa15", "xb15") + text,
}


@pytest.mark.parametrize("way", SAVED)
def test_a_listing_reads_the_same_however_it_was_saved(answered, tmp_path, way):
    listing, clean, _ = answered
    survey = from_listing(tmp_path, SAVED[way](listing))
    assert counts(survey) == counts(clean)
    assert (survey.seed.weights == clean.seed.weights).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-3000], "is cut short"),
        (lambda text: text[:-3000] + text[-2900:], "check sum is wrong"),
        (lambda text: text.replace("xa15", "it14"), "is the listing of it14, not of xa15"),
        (lambda text: lissy_job("xa15"), "holds no tables"),
        (lambda text: "", "holds no tables"),
        (lambda text: bytes(range(256)) * 9, "holds no tables"),
    ],
)
def test_a_bad_listing_is_refused(answered, tmp_path, damage, message):
    with pytest.raises(InputError, match=rf"answer\.txt: .*{message}"):
        from_listing(tmp_path, damage(answered[0]))


def test_an_error_in_r_is_quoted(tmp_path):
    write_files(tmp_path, lambda homes, persons: (homes, persons.drop(columns="age")))
    with pytest.raises(InputError, match=r"failed on LISSY: Error.*has no variable age"):
        from_listing(tmp_path, mail(run_job(tmp_path), "base64"))


@pytest.mark.parametrize("lacking", ["region_c", "rural"])
@pytest.mark.parametrize("empty", [True, False])
def test_a_survey_may_lack_region_or_rural(tmp_path, lacking, empty):
    def change(homes, persons):
        return homes.assign(**{lacking: np.nan}) if empty else homes.drop(columns=lacking), persons

    write_files(tmp_path, change)
    survey = from_listing(tmp_path, run_job(tmp_path))
    assert (survey.seed is None) == (lacking == "rural")
    assert survey.places["label"].tolist() == (REGIONS if lacking == "rural" else [""])
    direct = from_records(tmp_path / "xa15p.csv", tmp_path / "xa15h.csv")
    assert counts(survey) == pytest.approx(counts(direct), rel=1e-6)


def test_a_survey_that_did_not_ask_education_has_none(tmp_path):
    write_files(tmp_path, lambda homes, persons: (homes, persons.assign(educlev=np.nan)))
    survey = from_listing(tmp_path, run_job(tmp_path))
    direct = from_records(tmp_path / "xa15p.csv", tmp_path / "xa15h.csv")
    for own in (survey, direct):
        assert not own.seed.has("EDUC") and "EDUC" not in set(own.counts["attribute"])


def test_r_mends_and_drops_households_as_python_does(tmp_path):
    def change(homes, persons):
        rng = np.random.default_rng(1)
        homes.loc[homes.index[:9], "hpopwgt"] = 0
        wrong = rng.choice([1000, 2100, 4200, np.nan], len(persons))
        return homes, persons.assign(
            age=persons["age"].mask(rng.random(len(persons)) < 0.01),
            relation=persons["relation"].mask(rng.random(len(persons)) < 0.3, wrong),
            educlev=persons["educlev"].mask(
                persons["age"] < 15
            ),  # an adult's gap is drawn at random
        )

    write_files(tmp_path, change)
    survey = from_listing(tmp_path, run_job(tmp_path))
    direct = from_records(tmp_path / "xa15p.csv", tmp_path / "xa15h.csv")
    assert counts(survey) == pytest.approx(counts(direct), rel=1e-6)
    assert f"dropped {600 - len(direct.sample)} of 600" in survey.notes[0]
    check_realistic(survey.seed)


@pytest.mark.parametrize("dataset", ["it14", "mx16", "us16"])
def test_a_real_sample_is_rebuilt_from_its_listing(mirror, tmp_path, dataset):
    samples = mirror / "lis-samples"
    survey = from_listing(tmp_path, run_job(samples, dataset, FROM_RDA), dataset)
    direct = from_records(*(samples / f"{dataset}_{level}_lis.rda" for level in "ph"))
    assert survey.places["label"].tolist() == direct.places["label"].tolist()
    assert two_way_errors(survey.seed, direct.sample).mean() < 0.02
    assert persons_of(survey.seed)["HHSIZE_CAT"].nunique() == 6


def test_the_target_writes_jobs_before_their_answers_exist(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "run: mine\ntotals: totals.csv\nsurveys:\n"
        "  ITA: {format: lissy, dataset: it14, file: it14.txt}\n"
        "  GHA: {format: dhs, file: GHPR72DT.zip}\n"
    )
    workflow(tmp_path, "lissy_jobs", "--configfile", "mine.yaml")
    jobs = {path.name: path.read_text() for path in tmp_path.glob("results/mine/lissy/*")}
    assert jobs == {"ITA.R": lissy_job("it14")}
