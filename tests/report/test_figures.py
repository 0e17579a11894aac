"""The target `figures`."""

import matplotlib.image
import pandas as pd
import pytest

import popweave
from popweave.report.figures.errors import draw_chosen_k, draw_errors, draw_relative
from popweave.report.figures.names import FORMATS, NAMES
from popweave.report.figures.sources import draw_sources
from popweave.report.results import read_result
from popweave.report.validation.conditions import COLUMNS, CONDITIONS
from popweave.workflow.jobs.figures import draw_figures

from helpers import workflow

ARGUMENTS = ["figures", "report", "--config", "countries=XAB,XAG,XAI"]


def draw(results, folder, **changes):
    inputs = {
        "regions": results / "regions.csv",
        "statistics": results / "regional_statistics.csv",
        "validation": results / "validation.csv",
        "imputation": results / "imputation.csv",
        "flow": results / "work/flow.csv",
        "shapes": results / "work/boundaries.parquet",
    }
    draw_figures(**inputs, seed=0, folder=folder, **changes)


def test_figures_come_from_the_run_and_are_the_same_again(own_demo, tmp_path):
    assert workflow(own_demo, *ARGUMENTS).of("validate_country") == {"XAB", "XAG"}
    results = own_demo / "results/demo"
    files = {path.name: path.read_bytes() for path in (results / "figures").iterdir()}
    assert set(files) == {f"{name}.{kind}" for name in NAMES for kind in FORMATS}
    for name in NAMES:
        assert files[f"{name}.pdf"].startswith(b"%PDF")
        assert matplotlib.image.imread(results / f"figures/{name}.png").std() > 0.05
    data = {name: pd.read_csv(results / f"figures/{name}.csv") for name in NAMES}

    sources = data["figure1_sources"].groupby("country")["source"].first()
    assert sources.to_dict() == {"XAB": "LIS", "XAG": "DHS", "XAI": "modelled from DHS"}
    needs = data["figure2_flow"].set_index("rule")["needs"].str.split()
    assert list(needs.index[needs.isna()]) == ["fabricate_demo"]
    assert "impute_marginals" in needs["plan"] and "plan" in needs["synthesize"]
    for name, country in (("figure3_errors_lis", "XAB"), ("figure4_errors_dhs", "XAG")):
        assert set(data[name]["country"]) == {country}
        assert list(data[name]["condition"]) == 3 * CONDITIONS
    example = data["table1_example"]
    largest = data["figure1_sources"].set_index("region")["persons"].idxmax()
    written = popweave.read(results, region=largest, columns=list(example.columns))
    assert (written[written["HID"].isin(example["HID"])].to_numpy() == example.to_numpy()).all()
    assert "<h2>Validation</h2>" in (results / "report.html").read_text(encoding="utf-8")

    assert not workflow(own_demo, *ARGUMENTS).jobs
    draw(results, tmp_path / "again", only_open=False, fictional=True)
    assert {path.name: path.read_bytes() for path in (tmp_path / "again").iterdir()} == files
    assert b"only open samples" not in files["figure3_errors_lis.png"]
    draw(results, tmp_path / "open", only_open=True, fictional=False)
    assert b"only open samples" in (tmp_path / "open/figure3_errors_lis.png").read_bytes()


def test_a_run_with_no_survey_of_its_own_and_no_shapes_has_figures_that_say_so(demo, tmp_path):
    (tmp_path / "v.csv").write_text(",".join(COLUMNS) + "\n" + "," * 10 + "no country\n")
    (tmp_path / "i.csv").write_text("family,attribute,method,error,k,coverage\n")
    validation, imputation = read_result(tmp_path / "v.csv"), read_result(tmp_path / "i.csv")
    exhibits = {
        "No country of this run": draw_errors(validation, "lis", 3),
        "no country": draw_relative(validation),
        "Too few countries": draw_chosen_k(imputation),
        "2 countries": draw_sources(
            read_result(demo / "results/demo/regional_statistics.csv"), None
        ),
    }
    for words, exhibit in exhibits.items():
        exhibit.save(tmp_path / "figure", "")
        assert any(
            words in text.get_text() for text in exhibit.figure.findobj(matplotlib.text.Text)
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare"], "needs real regions"),
        (["figures", "--configfile", "config/calm.yaml"], "is for runs from surveys"),
    ],
)
def test_a_target_that_a_run_cannot_have_is_refused_at_once(tmp_path, arguments, message):
    outcome = workflow(tmp_path, *arguments, fails=True)
    assert message in outcome.output and "Traceback" not in outcome.output
    assert not outcome.jobs
