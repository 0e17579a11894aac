"""Reruns by content: backdated inputs, damaged files, dry runs, and results of earlier runs."""

import hashlib
import os
import shutil
import subprocess

import pytest

import popweave
from popweave.core.files import atomic

from helpers import contents, run_after_mounting, workflow

ZONES = "zone,S1,S2\nA,{},10\nB,20,20\n"
HOMES = "id,size,COPIES\n1,1,a\n2,2,b\n"
CONFIG = """
run: r
mirror: mirror
downloads: {homes.csv: {url: 'http://127.0.0.1/', sha256: 'DIGEST'}}
areas:
  seed: {households: downloads/homes.csv, size: size, carry: COPIES}
  tables: [{file: zones.csv, attribute: size, columns: {S1: 1, S2: 2}}]
""".replace("DIGEST", hashlib.sha256(HOMES.encode()).hexdigest())


def run(folder, *arguments, **keys):
    return workflow(folder, *arguments, "--configfile", "c.yaml", **keys)


def write_inputs(folder):
    (folder / "mirror").mkdir()
    (folder / "mirror/homes.csv").write_text(HOMES)
    (folder / "zones.csv").write_text(ZONES.format(10))
    (folder / "c.yaml").write_text(CONFIG)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    write_inputs(folder := tmp_path_factory.mktemp("town"))
    run(folder)
    return folder


@pytest.fixture
def town(built, tmp_path):
    return shutil.copytree(built, tmp_path / "town")


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in found if ".snakemake" not in path.parts}


def test_an_older_input_counts_and_what_it_outdates_is_set_aside(town):
    results, age = town / "results/r", (town / "zones.csv").stat().st_mtime_ns
    (town / "zones.csv").write_text(ZONES.format(99))
    os.utime(town / "zones.csv", ns=(age, age))
    before = files(town)
    assert "will be refitted" in run(town, "-n").output and files(town) == before
    assert run(town, "marginals").fitted == {"A"}
    assert popweave.read(results, region="A")["COPIES"].value_counts()["a"] == 99
    assert not contents(results) and not (results / "report.html").exists()


def test_damaged_and_deleted_files_are_made_again(built, town):
    results = town / "results/r"
    (results / "work/plan/recipes/1").unlink()
    shutil.rmtree(town / "downloads/.jobs")  # as if someone had copied the downloads here
    for name in ("population/XXX/A.parquet", "compact/XXX/B.parquet", "../../downloads/homes.csv"):
        age = (results / name).stat().st_mtime_ns
        os.truncate(results / name, 21)
        os.utime(results / name, ns=(age, age))
    assert run(town).fitted == {"B"}
    assert contents(results) == contents(built / "results/r")
    assert "Nothing to be done" in run(town).output


def test_a_download_that_is_older_than_the_installation_is_kept(town):
    shutil.rmtree(town / ".snakemake/metadata")  # they would vouch for the file
    os.utime(town / "downloads/homes.csv", (1e9, 1e9))
    assert "Nothing to be done" in run(town, "downloads/homes.csv", "-n").output


def test_a_writer_leaves_the_partial_file_of_a_living_run_alone(tmp_path):
    with atomic(tmp_path / "a/f") as partial:
        partial.write_text("whole")
    ended = subprocess.Popen(["true"])
    ended.wait()
    living, dead = (
        tmp_path / partial.name.replace(f"-{os.getpid()}.", f"-{number}.")
        for number in (os.getppid(), ended.pid)
    )
    living.touch(), dead.touch()
    with atomic(tmp_path / "f") as partial:
        partial.write_text("whole")
    assert living.exists() and not dead.exists()


def test_a_full_disk_gives_one_message(tmp_path):
    write_inputs(tmp_path)
    (tmp_path / "zones.csv").write_text("zone,S1,S2\n" + "".join(f"z{i},5,5\n" for i in range(99)))
    (tmp_path / "c.yaml").write_text(CONFIG + "  batch: 5\n")
    (tmp_path / "disk").mkdir()
    mount = "mount -t tmpfs -o size=500k none disk && cp -r mirror *.* disk && cd disk"
    done = run_after_mounting(mount, tmp_path, "--configfile", "c.yaml")
    assert done.returncode and "Traceback" not in done.stderr
    assert done.stderr.count("the disk is full") == 1 and done.stderr.count("No space") <= 1
