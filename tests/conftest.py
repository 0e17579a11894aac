import fcntl
import gc
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from helpers import MOST_EXAMPLES, workflow
from pipeline_marker import starts_pipeline

pytest.register_assert_rewrite("invariants")
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=min(60, MOST_EXAMPLES),
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")
os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(100_000)  # with all libraries loaded, each full collection takes long


@pytest.fixture(scope="session")
def mirror():
    """The folder of real inputs, laid out like `downloads/`."""
    folder = os.environ.get("POPWEAVE_MIRROR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real inputs: set POPWEAVE_MIRROR to a folder that has them")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A folder in which the demo has run. It is shared between tests, so leave it unchanged."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    folder = base / "the demo"
    with open(base / "demo.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (base / "demo.done").exists():
            folder.mkdir(exist_ok=True)
            workflow(folder)
            (base / "demo.done").touch()
    return folder


@pytest.fixture
def own_demo(demo, tmp_path):
    """A copy of that folder, with the files' ages kept, for a test to change."""
    return Path(shutil.copytree(demo, tmp_path / "run"))


@pytest.fixture
def saved(tmp_path):
    """Writes a text to a file, and gives its path."""

    def save(text, name="t.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return save


def _stored(name, tmp_path_factory):
    folder = tmp_path_factory.mktemp(name)
    zipfile.ZipFile(Path(__file__).parent / name / "results.zip").extractall(folder)
    return folder


@pytest.fixture(scope="session")
def format1(tmp_path_factory):
    """Written by commit 40c6928; see make.sh beside the archive."""
    return _stored("format1", tmp_path_factory)


@pytest.fixture(scope="session")
def format2(tmp_path_factory):
    """Written by commit dd0ddba: placed regions with a series, and zones with group quarters."""
    return _stored("format2", tmp_path_factory)


def pytest_configure(config):
    config.addinivalue_line("markers", "pipeline: set on each test that starts the pipeline")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what `make quick` leaves out, and start the longest files first for even workers."""
    for item in filter(starts_pipeline, items):
        item.add_marker("pipeline")
    first = (
        "test_slurm.py",
        "test_world.py",
        "test_figures.py",
        "test_reruns.py",
        "test_place_runs.py",
    )
    items.sort(key=lambda item: item.path.name not in first)
