import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import pytest
import shapely

from popweave import PopweaveError
from popweave.core import limits
from popweave.core.files import sha256
from popweave.files.download import ghsl
from popweave.files.download.fetch import ATTEMPTS, fetch
from popweave.files.download.ghsl import grid_path
from popweave.files.download.manifest import Source, find_source, shipped_sources
from popweave.grids.tiles import ghsl_tiles

from helpers import workflow

BODY = b"region,urban\n" * 100
DIGEST = hashlib.sha256(BODY).hexdigest()
GOOD = (200, {}, BODY)
BAD = {
    "cut short": (200, {"Content-Length": len(BODY)}, BODY[:50]),
    "error page": (200, {}, b"\n<!DOCTYPE html><html>Try later</html>"),
    "login page": (200, {}, b"<!-- SSO -->\n<html>Log in</html>"),
    "page by its type": (200, {"Content-Type": "text/html"}, b"<div>Log in</div>"),
    "too many requests": (429, {}, b""),
    "server error": (503, {}, b""),
}


@pytest.fixture
def server(monkeypatch):
    """Gives its `answers` in turn, and the last one from then on."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, headers, body = host.answers.pop(0) if host.answers[1:] else host.answers[0]
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    host = HTTPServer(("127.0.0.1", 0), Handler)
    host.url = f"http://127.0.0.1:{host.server_port}/file"
    threading.Thread(target=host.serve_forever, args=(0.01,), daemon=True).start()
    yield host
    host.shutdown()
    host.server_close()


def get(server, folder, *answers, mirror=None, **source):
    server.answers, waits = list(answers), []
    fetch("f", Source(url=server.url, **source), folder / "f", mirror, sleep=waits.append)
    return waits


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, body in members.items():
            archive.writestr(name, body)
    return 200, {}, content.getvalue()


@pytest.mark.parametrize("fault", BAD)
def test_a_fault_is_retried_with_back_off_and_never_kept(server, tmp_path, fault):
    with pytest.raises(PopweaveError, match=f"gave up after {ATTEMPTS} attempts") as error:
        get(server, tmp_path, BAD[fault])
    assert "Errno" not in str(error.value)
    assert not list(tmp_path.iterdir())
    assert get(server, tmp_path, BAD[fault], BAD[fault], GOOD) == [1, 2]
    assert (tmp_path / "f").read_bytes() == BODY


def test_retry_after_is_heeded(server, tmp_path):
    assert get(server, tmp_path, (429, {"Retry-After": 30}, b""), GOOD) == [30]


def test_other_bytes_are_refused(server, tmp_path):
    with pytest.raises(PopweaveError, match="its SHA-256 is"):
        get(server, tmp_path, (200, {}, b"other"), sha256=DIGEST)
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_not_there(server, tmp_path):
    with pytest.raises(PopweaveError, match="answered 404"):
        get(server, tmp_path, (404, {}, b""), GOOD)
    get(server, tmp_path, (404, {}, b""), optional=True)
    assert (tmp_path / "f").read_bytes() == b""


def test_an_archive_gives_its_member_and_nothing_else(server, tmp_path, monkeypatch):
    answer = zipped(**{"../../a.tif": BODY, "../b.txt": b"b"})
    get(server, tmp_path / "in", answer, member="a.tif")
    assert [p for p in tmp_path.rglob("*") if p.is_file()] == [tmp_path / "in/f"]
    assert (tmp_path / "in/f").read_bytes() == BODY
    monkeypatch.setattr(limits, "ARCHIVE_BYTES", limits.Limit("bytes", 10))
    with pytest.raises(PopweaveError, match="the limit is 10"):
        get(server, tmp_path, answer, member="a.tif")


def test_a_mirror_is_verified_and_used(server, tmp_path):
    (tmp_path / "f").write_bytes(BODY)
    get(server, tmp_path / "a", (500, {}, b""), mirror=tmp_path, sha256=DIGEST)
    assert (tmp_path / "a/f").read_bytes() == BODY
    with pytest.raises(PopweaveError, match="replace or remove it"):
        get(server, tmp_path / "b", GOOD, mirror=tmp_path, sha256="0" * 64)


def test_the_rule_downloads_once_whatever_the_server_does(server, tmp_path):
    (tmp_path / "c.yaml").write_text(
        f"downloads:\n  a/f.csv: {{url: {server.url!r}, sha256: {DIGEST}}}"
    )
    arguments = ["downloads/a/f.csv", "--configfile", "c.yaml"]
    server.answers = [GOOD]
    assert workflow(tmp_path, *arguments).jobs == {"download/a/f.csv"}
    server.answers = [(200, {"Last-Modified": "Tue, 01 Jan 2999 00:00:00 GMT"}, BODY)]
    assert not workflow(tmp_path, *arguments).jobs
    server.shutdown()
    server.server_close()
    assert "Nothing to be done" in workflow(tmp_path, *arguments).output


def test_ghsl_addresses():
    source = find_source(grid_path("SMOD", 2015, "R5_C19").removeprefix("downloads/"), {})
    stem = "GHS_SMOD_E2015_GLOBE_R2023A_54009_1000"
    assert source.url.endswith(f"/GHS_SMOD_GLOBE_R2023A/{stem}/V2-0/tiles/{stem}_V2_0_R5_C19.zip")
    assert source.optional


def test_the_manifest_matches_the_real_files(mirror):
    present = {name: s.sha256 for name, s in shipped_sources().items() if (mirror / name).exists()}
    assert present and present == {name: sha256(mirror / name) for name in present}


def test_only_tiles_that_may_be_open_sea_may_be_absent():
    left, top = ghsl.LEFT + 18 * ghsl.TILE, ghsl.TOP - 5 * ghsl.TILE
    coast = shapely.box(left - 3000, top - 300_000, left + 200_000, top - 100_000)
    found = ghsl_tiles(gpd.GeoSeries([coast], crs=ghsl.CRS), snap_km=0)
    assert found == {"tiles": ["R6_C18", "R6_C19"], "land": ["R6_C19"]}


def test_many_files_become_one_zip_from_a_server_or_a_mirror(server, tmp_path):
    digest = hashlib.sha256(BODY + b"b\n").hexdigest()
    source = Source(url=server.url, parts=["a.csv", "b.csv"], sha256=digest)
    server.answers = [GOOD, BAD["server error"], (200, {}, b"b\n")]
    fetch("set.zip", source, tmp_path / "packed/set.zip", sleep=lambda _: None)
    with zipfile.ZipFile(tmp_path / "packed/set.zip") as archive:
        assert [archive.read(name) for name in source.parts] == [BODY, b"b\n"]
        archive.extractall(tmp_path / "loose/set")
    server.answers = [(404, {}, b"")]
    for mirror in ("packed", "loose"):
        fetch("set.zip", source, tmp_path / "again.zip", tmp_path / mirror)
        assert sha256(tmp_path / "again.zip") == sha256(tmp_path / "packed/set.zip")
    (tmp_path / "loose/set/b.csv").write_text("changed")
    with pytest.raises(PopweaveError, match="SHA-256 of its 2 files"):
        fetch("set.zip", source, tmp_path / "bad.zip", tmp_path / "loose")
    assert not (tmp_path / "bad.zip").exists()
