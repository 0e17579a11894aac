import pytest

from popweave import PopweaveError
from popweave.config.load import input_files, load_config
from popweave.core.files import shipped
from popweave.files.download.manifest import find_source
from popweave.workflow.runner.launch import for_snakemake
from popweave.workflow.runner.missing import check_files_exist

from helpers import workflow

EXAMPLES = [path for path in sorted(shipped("config").glob("*.yaml")) if path.stem != "downloads"]


def load(folder, text, encoding="utf-8", **overrides):
    (folder / "mine.yaml").write_bytes(text.encode(encoding))
    return load_config([folder / "mine.yaml"], overrides)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_named_after_its_run_and_can_be_downloaded(path):
    config = load_config([path])
    assert config.run == path.stem
    for _, file in input_files(config):
        if file.startswith("downloads/"):
            source = find_source(file.removeprefix("downloads/"), config.downloads)
            # The flood tutorial's maps have no known checksum. No run reads them.
            assert source.sha256 or (
                file.startswith("downloads/aqueduct/") and file in config.fetch
            )


def test_the_demo_lies_under_an_overlay_and_never_under_a_real_run():
    paper, world = shipped("config/paper.yaml"), shipped("config/world.yaml")
    assert "XAA" in load_config([paper]).surveys
    both = load_config([world, paper], {"countries": "bel, GHA"})
    assert "XAA" not in both.surveys and both.countries == ["BEL", "GHA"]
    assert (both.fit.method, both.national, both.imputation) == ("ipu", [], "neighbours")


def test_extending(tmp_path):
    config = load(
        tmp_path, "extends: world.yaml\nsurveys:\n  IRN: null\n  GHA: {format: dhs, file: f}\n"
    )
    assert config.run == "mine" and config.surveys["GHA"].country == "GHA"
    assert "ESP" in config.surveys and "IRN" not in config.surveys


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_is_read_however_it_was_saved(tmp_path, encoding):
    text = "# Liège\r\nRegions: [007, NO]\r\nrun: \u201cmine\u201d\r\n"
    text += "fit:\r\n\tMax Iterations: 9\r\n\tmethod: IPU\r\n\tfinish: no\r\n"
    config = load(tmp_path, text, encoding)
    assert (config.regions, config.run) == (["007", "NO"], "mine")
    assert (config.fit.max_iterations, config.fit.method, config.fit.finish) == (9, "ipu", False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("contries: BEL", "mine.yaml: unknown key 'contries'; did you mean 'countries'"),
        ("fit: {metod: ipu}", "key fit: unknown key 'metod'; did you mean 'method'"),
        ("sample: 2\nseed: x", r"2 problems:\n.*key seed.*\n.*key sample"),
        ("seed: 1\nseed: 2", "line 2: is not valid YAML: the key 'seed' appears twice"),
        ("run: ../elsewhere", "key run"),
        ("extends: mine.yml", "'mine.yml' does not exist"),
        ("importance: {AEG: 2}", "did you mean 'AGE'"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(PopweaveError, match=message):
        load(tmp_path, text)


def test_missing_licensed_files_say_where_to_get_and_put_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = load(
        tmp_path, "extends: world-ghsl.yaml\nsurveys:\n  GHA: {format: dhs, file: licensed/GH.zip}"
    )
    with pytest.raises(PopweaveError) as raised:
        check_files_exist(config)
    for part in ("dhsprogram.com", f"Put it at {tmp_path}/licensed/GH.zip", "globaldatalab.org"):
        assert part in str(raised.value)


def test_all_faulty_tables_are_listed_before_any_job(tmp_path):
    (tmp_path / "a.csv").write_text("region,urban,rural\nXAAr101,many,1\n")
    (tmp_path / "s.csv").write_text("id,capacity,lon,lat\n1,30,4,500\n")
    (tmp_path / "b.csv").write_text("gdlcode,shdi\nXAAr101,71\n")
    (tmp_path / "c.yaml").write_bytes(
        "extends: demo.yaml\ntotals: a.csv\ndevelopment: b.csv\n"
        "place: {schools: {sites: s.csv, who: {AGE: 2}}}".encode("utf-16")
    )
    outcome = workflow(tmp_path, "--configfile", "c.yaml", "population", fails=True)
    assert "a.csv, line 2, column 'urban'" in outcome.output and "b.csv, line 2" in outcome.output
    assert "s.csv, line 2, column 'lat'" in outcome.output
    assert not outcome.jobs and "Traceback" not in outcome.output


def test_a_target_may_follow_the_config_flags():
    arguments = for_snakemake(
        ["--configfile=config/belgium.yaml", "--config", "seed=1", "place", "-n"]
    )
    assert arguments[:5] == ["place", "--config", "seed=1", "-n", "--configfile"]
