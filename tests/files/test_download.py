import gzip
import hashlib
import io
import threading
import time
import zipfile
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import pytest
import shapely

from popweave import PopweaveError
from popweave.config.load import load_config
from popweave.core import limits
from popweave.core.files import sha256, shipped
from popweave.files.download import ghsl
from popweave.files.download.fetch import fetch
from popweave.files.download.ghsl import grid_path
from popweave.files.download.manifest import Source, find_source, shipped_sources
from popweave.files.download.transfer import ATTEMPTS, PATIENCE
from popweave.grids.tiles import ghsl_tiles
from popweave.world.anchors.persons import read_education

from helpers import workflow

BODY = b"region,urban\n" * 100
DIGEST = hashlib.sha256(BODY).hexdigest()
GOOD = (200, {}, BODY)
BAD = {
    "cut short": (200, {"Content-Length": len(BODY)}, BODY[:50]),
    "error page": (200, {}, b"\n<!DOCTYPE html><html>Try later</html>"),
    "login page": (200, {}, b"<!-- SSO -->\n<html>Log in</html>"),
    "page by its type": (200, {"Content-Type": "text/html"}, b"<div>Log in</div>"),
    "error as JSON": (200, {}, b'{"error": {"code": 403, "message": "quota"}}'),
    "error as XML": (200, {}, b'<?xml version="1.0"?>\n<Error><Code>SlowDown</Code></Error>'),
    "cut gzip file": (200, {}, gzip.compress(BODY)[:-9]),
    "cut gzip encoding": (200, {"Content-Encoding": "gzip"}, gzip.compress(BODY)[:-9]),
    "cut zip": (200, {}, b"PK\x03\x04" + BODY),
    "server error": (503, {}, b""),
}


@pytest.fixture
def server(monkeypatch):
    """Gives its `answers` in turn, and the last one from then on."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            host.asked.append((self.path, self.headers))
            status, headers, body = host.answers.pop(0) if host.answers[1:] else host.answers[0]
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    host = HTTPServer(("127.0.0.1", 0), Handler)
    host.url, host.asked = f"http://127.0.0.1:{host.server_port}/file", []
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


def test_a_rate_limit_is_waited_out_with_a_message(server, tmp_path, caplog):
    assert get(server, tmp_path, (429, {"Retry-After": 600}, b""), GOOD) == [600]
    assert "as it limits requests; trying again in 600 s" in caplog.text
    soon = time.time() + 100
    by_date = (503, {"Retry-After": formatdate(soon, usegmt=True)}, b"")
    by_reset = (403, {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": int(soon)}, b"")
    assert get(server, tmp_path, by_date, by_reset, GOOD) == pytest.approx([100, 100], abs=20)
    waits = get(server, tmp_path, *[(429, {}, b"")] * 15, GOOD)
    assert len(waits) == 15 and max(waits) == 300 and (tmp_path / "f").read_bytes() == BODY


@pytest.mark.parametrize("headers", [{}, {"Retry-After": int(PATIENCE) + 1}])
def test_a_limit_that_does_not_end_is_an_error(server, tmp_path, headers):
    with pytest.raises(PopweaveError, match=r"429.*run again later"):
        get(server, tmp_path, (429, headers, b""))


def piece(start, end):
    headers = {"Content-Length": len(BODY) - start, "Accept-Ranges": "bytes", "ETag": '"a"'}
    headers |= {"Content-Range": f"bytes {start}-{len(BODY) - 1}/{len(BODY)}"} if start else {}
    return 206 if start else 200, headers, BODY[start:end]


def test_a_cut_file_goes_on_as_long_as_it_grows_and_in_the_next_run(server, tmp_path):
    with pytest.raises(PopweaveError, match="gave up"):
        get(server, tmp_path, piece(0, 100), BAD["server error"])
    get(server, tmp_path, *(piece(start, start + 100) for start in range(100, len(BODY), 100)))
    assert [path.name for path in tmp_path.iterdir()] == ["f"]
    assert (tmp_path / "f").read_bytes() == BODY
    last = server.asked[-1][1]
    assert (last["Range"], last["If-Range"]) == ("bytes=1200-", '"a"')


@pytest.mark.parametrize("second", [(200, {}, b"new,file\n"), piece(50, 2000), (416, {}, b"")])
def test_pieces_that_do_not_fit_are_never_joined(server, tmp_path, second):
    get(server, tmp_path, piece(0, 100), second, (200, {}, b"new,file\n"))
    assert (tmp_path / "f").read_bytes() == b"new,file\n"


@pytest.mark.parametrize("first", [(404, {}, b""), (429, {}, b""), (200, {}, b"other")])
def test_a_second_address_is_tried_at_once(server, tmp_path, first):
    assert get(server, tmp_path, first, GOOD, also=server.url + "2", sha256=DIGEST) == []
    assert [path for path, _ in server.asked] == ["/file", "/file2"]


def test_a_pointer_of_git_lfs_is_refused_by_name(server, tmp_path):
    pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 7\n"
    with pytest.raises(PopweaveError, match=f"{server.url}: this is a pointer of Git LFS"):
        get(server, tmp_path, (200, {}, pointer))
    (tmp_path / "f").write_bytes(pointer)
    with pytest.raises(PopweaveError, match="Git LFS"):
        get(server, tmp_path / "out", GOOD, mirror=tmp_path)


def test_json_and_encoded_bodies_are_files_too(server, tmp_path):
    server.answers = [(200, {}, b'{"type": "FeatureCollection", "features": []}')]
    fetch("a.geojson", Source(url=server.url), tmp_path / "a.geojson")
    get(server, tmp_path, (200, {"Content-Encoding": "gzip"}, gzip.compress(BODY)), sha256=DIGEST)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.geojson", "f"]


def test_parts_that_arrived_are_not_asked_for_again(server, tmp_path):
    parts = ["a.csv", "b.csv", "c.csv"]
    with pytest.raises(PopweaveError, match=r"c\.csv: gave up"):
        get(server, tmp_path, GOOD, GOOD, BAD["server error"], parts=parts)
    server.asked.clear()
    get(server, tmp_path, GOOD, parts=parts)
    assert [path for path, _ in server.asked] == ["/file/c.csv"]
    assert zipfile.ZipFile(tmp_path / "f").namelist() == parts
    assert [path.name for path in tmp_path.iterdir()] == ["f"]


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
    assert not source.optional
    wup = find_source(grid_path("SMOD", 2050, wup=True).removeprefix("downloads/"), {})
    stem = "GHS_WUP_DEGURBA_E2050_GLOBE_R2025A_54009_1000"
    assert wup.url.endswith(f"/GHS_WUP_DEGURBA_GLOBE_R2025A/{stem}/V1-0/{stem}_V1_0.zip")


def test_the_manifest_matches_the_real_files(mirror):
    present = {name: s.sha256 for name, s in shipped_sources().items() if (mirror / name).exists()}
    assert present and present == {name: sha256(mirror / name) for name in present}


def test_a_region_needs_the_tiles_that_it_reaches():
    left, top = ghsl.LEFT + 18 * ghsl.TILE, ghsl.TOP - 5 * ghsl.TILE
    inside = shapely.box(left + 3000, top - 300_000, left + 200_000, top - 100_000)
    region = gpd.GeoSeries([inside], crs=ghsl.CRS)
    assert ghsl_tiles(region, snap_km=0) == ["R6_C19"]
    assert ghsl_tiles(region, snap_km=5) == ["R6_C18", "R6_C19"]


def test_open_sea_is_what_ghsl_does_not_publish(mirror):
    published = (mirror.parent / "cases/planet/ghsl_tiles.csv").read_text().split()[1:]
    tiles = [
        f"R{row + 1}_C{column + 1}" for row in range(ghsl.ROWS) for column in range(ghsl.COLUMNS)
    ]
    names = {tile: grid_path("POP", 2015, tile).removeprefix("downloads/") for tile in tiles}
    land = {
        tile for tile, name in names.items() if not ghsl.is_open_sea(name, find_source(name, {}))
    }
    assert land == {line.split(",")[0] for line in published}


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


def test_a_few_countries_fetch_only_their_parts_of_a_scenario(mirror, tmp_path):
    def ssp(name, countries):
        config = load_config([shipped("config/world.yaml")], {"countries": countries})
        return config.known_scenarios[name].population[0].removeprefix("downloads/")

    few = ssp("ssp3", "UGA,RWA")
    assert few == "wic2018/ssp3/only-646-800.zip"
    assert ssp("ssp2", "RWA") == "wic2018/ssp2.zip"  # the anchors read all of it
    assert ssp("ssp3", "CHN") == ssp("ssp3", "RWA,AND") == ssp("ssp3", []) == "wic2018/ssp3.zip"
    for name in (few, "wic2018/ssp3.zip"):
        fetch(name, find_source(name, {}), tmp_path / name, mirror)
    assert len(zipfile.ZipFile(tmp_path / few).namelist()) == 6
    some, every = (read_education([tmp_path / name]) for name in (few, "wic2018/ssp3.zip"))
    assert some.equals(every.loc[["RWA", "UGA"]])
    changed = find_source(few, {}).model_copy(update={"part_sums": "0 0 0 0 0 0"})
    with pytest.raises(PopweaveError, match=r"SHA-256 of 646\.csv"):
        fetch(few, changed, tmp_path / few, mirror)
