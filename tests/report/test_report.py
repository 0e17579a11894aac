"""The report, in a real browser."""

import json
import re
import shutil
from contextlib import contextmanager
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.report.atlas import draw_map
from popweave.report.distrust import Evidence, find_faults
from popweave.workflow.jobs.report import write_report

from helpers import command, controls, workflow

FLAGS = "gpu quic background-networking component-update sync"
HOSTILE = '</script><img src=x onerror="alert(1)">'


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    flags = [f"--disable-{flag}" for flag in FLAGS.split()] + ["--no-first-run"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(params=[1280, 390])
def width(request):
    return request.param


@contextmanager
def opened(browser, file, address="", width=1280):
    """The page. It must make no complaint, and ask for nothing but its own file."""
    page, complaints, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri() + address)
    yield page
    page.close()
    assert complaints == []
    assert set(requests) - {"about:blank"} == {file.as_uri()}


def listed(page):
    return page.locator("#regions tbody td:first-child").all_inner_texts()


def widths(bars):
    return np.array([bar.bounding_box()["width"] for bar in bars.all()])


def test_a_search_shows_the_charts_of_a_region(browser, demo, tmp_path):
    results = demo / "results/demo"
    counts = pd.read_csv(results / "regional_statistics.csv", index_col="GDLcode").loc["XAAr103"]
    with opened(browser, shutil.copy(results / "report.html", tmp_path / "alone.html")) as page:
        assert len(listed(page)) == page.locator("#map .region").count() == 27
        page.fill("#search", "aurea")
        assert listed(page) == ["XAAr103"]
        assert "Áurea" in page.inner_text("#detail h2")
        women, men = (widths(page.locator(f"#detail .{who}"))[::-1] for who in ("women", "men"))
        years = popweave.read(results, region="XAAr103")["AGE_YEARS"]
        ages = np.bincount(years // 5, minlength=21) / len(years)
        total = women.sum() + men.sum()
        assert (women + men) / total == pytest.approx(ages, abs=0.002)
        assert men.sum() / total == pytest.approx(
            counts["GENDER_1"] / counts["Nr_individuals"], abs=0.002
        )
        row = page.locator(".chart", has_text=re.compile("^Gender persons")).locator(".row").first
        assert f"built {counts['GENDER_0']:,}" in row.get_attribute("title")
        assert row.locator(".target").is_visible()
        assert page.locator("#detail .interval").count() == 0

        page.fill("#search", "XAIr101")  # imputed, from too few countries to give intervals
        assert page.locator("#detail .interval").count() == 0
        page.fill("#search", "no such place")
        assert page.inner_text("#count") == "0 of 27 regions"


def test_intervals_and_realism_are_shown(browser, demo, tmp_path):
    results = demo / "results/demo"
    imputed = pd.read_csv(results / "imputed.csv").query("region == 'XAIr101'")
    imputed.assign(low=0.1, high=0.2).to_csv(tmp_path / "imputed.csv", index=False)
    rows = "XAA,fitted,0.001,True", "XAA,compared,0.1,False", "XAB,compared,-0.3,False"
    (tmp_path / "realism.csv").write_text("\n".join(["country,measure,error,used", *rows]))
    files = {name: tmp_path / f"{name}.csv" for name in ("imputed", "realism")}
    config = {"run": "demo", "sample": 1, "imputation": "ensemble"}
    write_report(files | {"regions": results / "regions.csv"}, [], config, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html", "#region=XAIr101") as page:
        assert page.locator("#detail .interval").count() == len(imputed) > 0
        compared, fitted = page.locator(".errors tbody").all_inner_texts()
        assert compared.split()[:5] == ["Compared", "2", "0.200", "XAB", "0.300,"]
        assert fitted.split()[:3] == ["Fitted", "1", "0.001"]


def test_the_population_is_shown_as_the_functions_count_it(browser, demo):
    results = demo / "results/demo"
    with opened(browser, results / "report.html") as page:
        assert "fictional" in page.inner_text("#fictional")
        page.select_option("#scope", "XAG")
        page.uncheck("#cross-shares")
        for level, *by in (("person", "GENDER", "ROOF"), ("household", "HHTYPE", "AGE")):
            page.select_option("#cross-level", f"{level}s")
            page.select_option("#cross-down", by[0])
            page.select_option("#cross-across", by[1])
            cells = page.locator("#cross-table td:not(.all)").all_inner_texts()
            expected = popweave.tabulate(results, by, level, country="XAG")["count"]
            assert [cell for cell in cells if cell != "0"] == [f"{n:,}" for n in expected]
        matrix = popweave.contacts(results, country="XAG").set_index(["age", "other"])["contacts"]
        told = f"A person of 0-4 lives with {matrix[0, 25]:.2f} others of 25-29"
        assert page.locator(f".contacts td[title='{told}']").count() == 1


def test_the_table_sorts_and_the_map_and_the_findings_select(browser, demo):
    regions = pd.read_csv(demo / "results/demo/regions.csv", index_col="region")
    with opened(browser, demo / "results/demo/report.html", "#region=XAHr102") as page:
        assert "XAHr102" in page.inner_text("#detail h2")
        for ascending in (True, False):
            page.click("#regions th button:text-is('Persons')")
            assert listed(page) == list(regions.sort_values("persons", ascending=ascending).index)
        page.click("#distrust li:has-text('similar countries') button")
        assert set(listed(page)) == set(regions.index[regions["seed_origin"] == "donors"])
        for measure in page.locator("#colour option").all_inner_texts():
            page.select_option("#colour", measure)
            assert page.locator("#legend i").count() > 0
        page.click("#filter-clear")
        page.click("#zoom-in")
        page.click("#map .region:has-text('XAEr102')")
        assert "XAEr102" in page.inner_text("#detail h2")
        assert page.evaluate("location.href").endswith("#region=XAEr102")


def in_view(page, selector):
    return -1 <= page.locator(selector).bounding_box()["y"] < 700


def number(text):
    return float(re.sub("[$,%]", "", text))


def test_no_number_is_cut_off(browser, demo, width):
    with opened(browser, demo / "results/demo/report.html", width=width) as page:
        page.uncheck("#cross-shares")
        page.select_option("#cross-across", "HHTYPE")
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        cut = page.evaluate(
            """[...document.querySelectorAll('td.number, dd')].filter(cell => {
                 const box = cell.closest('#scroller, #cross, section').getBoundingClientRect();
                 return cell.getBoundingClientRect().right > box.right + 1
                   || cell.scrollWidth > cell.clientWidth + 1;
               }).map(cell => cell.textContent)"""
        )
        assert cut == [] and page.evaluate("document.documentElement.scrollWidth") == width
        assert page.locator("#cross-table td").count() == 8 * (8 + 1)


def test_each_colour_holds_the_figure_of_its_regions(browser, demo):
    with opened(browser, demo / "results/demo/report.html") as page:
        for measure in page.locator("#colour option").all_inner_texts():
            page.select_option("#colour", measure)
            legend, regions = page.evaluate(
                """[[...document.querySelectorAll('#legend i')]
                     .map(i => [i.getAttribute('style').slice(-7), i.parentNode.textContent]),
                   [...document.querySelectorAll('#regions tbody tr')].map(row => [
                     document.querySelector(`.region[data-index="${row.dataset.index}"]`)
                       .getAttribute('fill'), row.lastChild.textContent])]"""
            )
            classes = dict(legend)
            assert len(set(classes.values())) == len(legend) and len(regions) == 27, measure
            for colour, figure in regions:
                if figure != classes[colour]:
                    low, high = map(number, classes[colour].split(" to "))
                    assert low <= number(figure) <= high, measure


def test_the_page_and_its_address_agree(browser, demo, width):
    file = demo / "results/demo/report.html"
    with opened(browser, file, "#region=XAHr102", width) as page:
        assert in_view(page, "#detail h2")
        page.fill("#search", "aurea")
        assert "region=XAAr103" in page.evaluate("location.href")
        page.select_option("#scope", "XAG")
        figures = page.inner_text("#figures")
        page.goto("about:blank")
        page.go_back()
        assert page.input_value("#scope") == "XAG" and page.inner_text("#figures") == figures
        assert page.input_value("#search") == "aurea" and "Áurea" in page.inner_text("#detail h2")
        page.evaluate("location.hash = 'region=nowhere'")
        page.wait_for_selector("#detail :text('has no region “nowhere”')")
        assert page.inner_text("#figures") != figures and not page.get_attribute(
            "#map .chosen", "d"
        )


def test_a_filter_is_seen_named_and_cleared(browser, demo, width):
    with opened(browser, demo / "results/demo/report.html", width=width) as page:
        page.click("#distrust li:has-text('similar countries') button")
        assert in_view(page, "#filter") and in_view(page, "#map")
        assert "Households from similar countries" in page.inner_text("#filter")
        assert 0 < page.locator("#map .region.out").count() == 27 - len(listed(page))
        page.click("#filter-clear")
        assert len(listed(page)) == 27 and not page.is_visible("#filter")
        page.hover("#map")
        view, top = page.get_attribute("#map", "viewBox"), page.evaluate("scrollY")
        page.mouse.wheel(0, 200)
        page.wait_for_function("top => scrollY > top", arg=top)
        assert page.get_attribute("#map", "viewBox") == view
        page.click("#regions tbody tr >> nth=9")
        assert in_view(page, "#detail h2")


def shown(page, place):
    names, figures = (page.locator(f"{place} {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return {name: figure.split()[0] for name, figure in zip(names, figures, strict=True)}


def test_money_school_work_and_contacts_are_those_of_the_questions(browser, demo):
    results = demo / "results/demo"
    persons = popweave.read(results, region="XAGr102")
    years, poverty = persons["AGE_YEARS"], pd.read_csv(results / "poverty.csv", index_col="region")
    daily = popweave.contacts(results, region="XAGr102", daily=True)
    with opened(browser, results / "report.html", "#region=XAGr102&in=XAGr102") as page:
        for figures in (shown(page, "#detail"), shown(page, "#figures")):
            assert figures["Under $4.20 a day"] == f"{poverty.loc['XAGr102', 'poor_420']:.1%}"
            assert figures["Mean dollars a day"] == f"${persons['DOLLARS'].mean():.2f}"
            at_school = (persons["SCHOOL"] > 0)[years.between(6, 14)].mean()
            assert figures["At school, of ages 6 to 14"] == f"{at_school:.1%}"
            in_work = (persons["WORK"] > 1)[years >= 15].mean()
            assert figures["In work, of ages 15 and over"] == f"{in_work:.1%}"
        cell = daily.set_index(["setting", "age", "other"])["contacts"]["school", 10, 10]
        title = page.locator("#daily td[title*='of 10-14 meets'][title$='of 10-14']").nth(1)
        assert float(title.get_attribute("title").split()[5]) == pytest.approx(cell, abs=0.006)
        assert "grid's definition" in page.inner_text("#population")


def test_countries_have_names_and_a_sample_has_its_density(browser, demo, tmp_path):
    results, densities = demo / "results/demo", []
    files = {"regions": results / "regions.csv", "shapes": results / "work/boundaries.parquet"}
    pd.DataFrame({"name": {"XAAr101": "Total"}}).to_parquet(tmp_path / "names.parquet")
    for sample in (1, 0.01):
        config = {"run": "demo", "sample": sample, "imputation": "ensemble"}
        with patch(
            "popweave.report.regions.country_name", lambda code: {"XAA": "Perú"}.get(code, code)
        ):
            write_report(
                files | {"table": tmp_path / "names.parquet"}, [], config, tmp_path / "r.html"
            )
        with opened(browser, tmp_path / "r.html") as page:
            page.fill("#search", "peru")
            assert listed(page) == ["XAAr101", "XAAr102", "XAAr103"]
            assert page.inner_text("#detail h2").split() == ["Perú", "XAAr101"]
            densities.append(number(shown(page, "#detail")["Persons per km²"]))
    assert densities[1] == pytest.approx(100 * densities[0], rel=0.01)


def test_many_zones_with_any_names_and_no_boundaries(browser, tmp_path):
    zones = [HOSTILE, "007", "NA", "=1+1", *(f"z{i}" for i in range(130))]
    persons = pd.DataFrame({"household_id": [1, 2], "kind": ["<b>", "x"]})
    persons.to_csv(tmp_path / "p.csv", index=False)
    wanted = [
        controls(("person", "kind", "<b>", 3), ("person", "kind", "x", 1), zone=z) for z in zones
    ]
    pd.concat(wanted).to_csv(tmp_path / "c.csv", index=False)
    done = command("synthesize", "--persons=p.csv", "--controls=c.csv", "--out=.", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    config = {"run": "zones", "sample": 1, "imputation": "ensemble"}
    write_report({"regions": tmp_path / "regions.csv"}, [], config, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        assert len(listed(page)) == 100
        page.locator("#regions tbody tr").last.scroll_into_view_if_needed()
        page.locator("#regions tbody tr").nth(133).wait_for()
        assert sorted(listed(page)) == sorted(zones)
        page.fill("#search", "onerror")
        assert page.inner_text("#detail h2").strip() == HOSTILE
        assert page.locator("#detail .row").first.inner_text().split() == ["<b>", "75.0%"]
        assert page.locator("img, #detail b, .pyramid").count() == 0
        assert "each tile is a region" in page.inner_text("#legend")


def test_households_and_sites_are_drawn_in_their_region(browser, demo, tmp_path):
    results = demo / "results/demo"
    point = (
        gpd.read_parquet(results / "work/boundaries.parquet")
        .to_crs(4326)
        .geometry["XAEr102"]
        .centroid
    )
    site = {"kind": "schools", "name": HOSTILE, "lon": point.x, "lat": point.y}
    placed = {
        "households": [[point.x, point.y, 12]],
        "sites": [site | {"capacity": 50, "assigned": 40, "fabricated": True}],
        "notes": [HOSTILE],
    }
    (tmp_path / "map.json").write_text(json.dumps(placed))
    files = {"regions": results / "regions.csv", "shapes": results / "work/boundaries.parquet"}
    config = {"run": "demo", "sample": 1, "imputation": "ensemble"}
    write_report(files | {"placed": tmp_path / "map.json"}, [], config, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        dot = page.locator("#map .site")
        assert dot.text_content() == f"{HOSTILE}: 40 assigned of 50 places (fabricated)"
        assert page.locator(f"#map .households[d='{dot.get_attribute('d')}']").count() == 1
        assert not dot.is_visible()
        page.check("#layers label:has-text('schools') input")
        page.locator("#map").scroll_into_view_if_needed()
        box = dot.bounding_box()
        page.uncheck("#layers label:has-text('schools') input")
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert "XAEr102" in page.inner_text("#detail h2")
        assert HOSTILE in page.inner_text("#distrust details")


def test_the_report_is_written_when_a_bad_survey_leaves_a_country_out(own_demo):
    (own_demo / "results/demo-inputs/XHPR71FL.SAV").write_bytes(b"not a survey")
    workflow(own_demo, "--config", "countries=XAA,XAH", fails=True)
    page = (own_demo / "results/demo/report.html").read_text(encoding="utf-8")
    first = re.search(r'<li class="(\w+)">(.*?)</li>', page, re.DOTALL)
    assert first[1] == "grave" and "XAH is not built" in first[2]


def test_findings_name_their_regions_and_the_gravest_is_first():
    regions = pd.DataFrame(
        [
            ("fine", "A", "exact", 900, 400, 1.0, 300.0, "own"),
            ("tiny", "A", "exact", 20, 10, 1.0, 9.0, "own"),
            ("thin", "B", "exact", 900, 400, 99.0, 12.0, "donors"),
            ("off", "B", "relaxed", 180, 90, 40.0, 80.0, "donors"),
        ],
        columns=[
            "region",
            "country",
            "status",
            "persons",
            "households",
            "max_error",
            "effective_households",
            "seed_origin",
        ],
    ).assign(note="")
    assert find_faults(regions[:2], Evidence()) == []
    evidence = Evidence(imputed=["tiny"], coverage=0.5, unclaimed={"grid": 1000, "missed": 5})
    found = find_faults(regions, evidence)
    assert [(finding.title, finding.regions) for finding in found] == [
        ("Targets not met", [3]),
        ("Few distinct households", [2]),
        ("Predicted tables", [1]),
        ("Households from similar countries", [2, 3]),
        ("Intervals too narrow", []),
        ("Unclaimed people", []),
    ]
    assert "9% of persons. The largest gap is 40, in off." in found[0].text


@given(st.integers(-180, 179), st.integers(-70, 70))
def test_neighbours_stay_side_by_side_anywhere_on_earth(west, south):
    east = (west + 181) % 360 - 180
    boxes = [shapely.box(x, south, x + 1, south + 1) for x in (west, east)]
    drawn = draw_map(
        ["w", "e", "none"], gpd.GeoDataFrame(geometry=boxes, index=["w", "e"], crs=4326), {}
    )
    assert drawn["paths"][2] == ""
    left, right = (
        np.array(re.findall(r"-?\d+", path), int).reshape(-1, 2).cumsum(axis=0)
        for path in drawn["paths"][:2]
    )
    assert (abs(left[:, None] - right).max(axis=2) <= 1).sum() == 2  # the corners that they share
    assert left[:, 0].min() == 0 and right[:, 0].max() == pytest.approx(drawn["size"][0], abs=1)
