"""The wheel, the docs, and the direction of imports."""

import ast
import inspect
import json
import re
import subprocess
import sys
import sysconfig
import venv
from graphlib import TopologicalSorter

import pytest

import popweave
from popweave import __version__
from popweave.cli import reference as api
from popweave.config.reference import reference
from popweave.core.files import sha256, shipped

from helpers import contents

PACKAGE = shipped("src/popweave")
PAGES = [shipped("README.md"), *sorted(shipped("docs").rglob("*.md"))]


def test_the_wheel_builds_the_demo_in_a_folder_with_a_space(demo, tmp_path):
    def run(*words, folder=tmp_path):
        done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stdout

    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, folder=shipped())
    home, folder = tmp_path / "new env", tmp_path / "my runs"
    venv.create(home, symlinks=True)
    wheel = next(tmp_path.glob("*.whl"))
    run(sys.executable, "-m", "pip", "--python", home, "install", "--no-deps", "--no-index", wheel)
    # The dependencies are borrowed, as tests have no network. The checkout's own link is not.
    next(home.glob("lib/*/site-packages")).joinpath("z.pth").write_text(
        sysconfig.get_path("purelib")
    )
    program = ["env", "-u", "PYTHONPATH", home / "bin/popweave"]
    folder.mkdir()
    assert "wrote slurm/config.yaml" in run(*program, "init", folder=folder)
    assert "wrote" not in run(*program, "init", folder=folder)
    subset = ["--configfile", "config/demo.yaml", "--config", "countries=XAG"]
    run(*program, "run", "population", *subset, folder=folder)
    built = contents(folder / "results/demo")
    assert len(built) == 3 and built.items() <= contents(demo / "results/demo").items()
    assert str(home) in next(folder.glob(".snakemake/log/*")).read_text()


def test_provenance(demo):
    record = json.loads((demo / "results/demo/provenance.json").read_text())
    assert (record["version"], record["seed"], record["config"]["run"]) == (__version__, 0, "demo")
    assert "results/demo-inputs/POP.tif" in record["inputs"]
    assert all(sha256(demo / file) == entry["sha256"] for file, entry in record["inputs"].items())


def test_the_config_reference_is_current():
    assert shipped("docs/config.md").read_text() == reference(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def exists(file, heading):
        target = page.parent / file if file else page
        if not (heading and target.exists()):
            return target.exists()
        titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
        return heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]

    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    assert [link for link in links if not exists(*link)] == []


# From the top down. A package imports only from later rows, and from its own row without a cycle.
LAYERS = [
    "cli",
    "workflow",
    "report",
    "world",
    "results",
    "areas derive place",
    "controls grids",
    "config",
    "fit files",
    "core",
]


def imported_packages(depth):
    """The packages that each package imports, all named by their first `depth` parts."""
    uses = {}
    for path in PACKAGE.glob("*/**/*.py"):
        package = ".".join(path.relative_to(PACKAGE).parts[:-1][:depth])
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("popweave."):
                parts = node.module.split(".")[1:][:depth]
                parts = parts if PACKAGE.joinpath(*parts).is_dir() else parts[:-1]
                uses.setdefault(package, set()).update({".".join(parts)} - {package})
    return uses


def test_imports_run_down_the_layers():
    row = {name: number for number, names in enumerate(LAYERS) for name in names.split()}
    assert set(row) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    uses = imported_packages(depth=1)
    assert [(user, used) for user in uses for used in uses[user] if row[used] < row[user]] == []
    assert next(TopologicalSorter(uses).static_order()) == "core"  # raises on a cycle


def test_the_parts_of_the_world_import_one_way():
    uses = {name: used for name, used in imported_packages(2).items() if name.startswith("world.")}
    order = list(TopologicalSorter(uses).static_order())  # raises on a cycle
    assert order.index("world.regions") < order.index("world.recipes")


def test_the_architecture_names_every_package():
    page = shipped("docs/architecture.md").read_text()
    packages = [path.parent.name for path in PACKAGE.glob("*/__init__.py")]
    assert [name for name in packages if f"`{name}`" not in page] == []


def test_the_python_reference_is_current_and_explains_every_argument():
    assert shipped("docs/api.md").read_text() == api.reference(), "run `make docs`"
    for listed in api.entries().values():
        for name, entry in listed.items():
            assert set(entry.arguments) == set(
                inspect.signature(getattr(popweave, name)).parameters
            )
