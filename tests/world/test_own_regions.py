"""A run's own regions inherit from the regions that they lie in."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import box

from popweave.config.parents import Parents
from popweave.core.attributes import ATTRIBUTES, CORE
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.households import SIZES
from popweave.world.marginals.impute import impute
from popweave.world.marginals.inherit import inherit
from popweave.world.marginals.joint import Joint
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.targets import Rules, make_targets
from popweave.world.projection.regions import share_change
from popweave.world.regions.development import read_development
from popweave.world.regions.lineage import with_parents
from popweave.world.regions.parents import with_rest
from popweave.world.regions.table import join_regions

# A city of 400,000 in the west, 600,000 on three times the land in the east, and a neighbour.
PARENTS = {"AAAr101": box(0, 0, 1, 1), "AAAr102": box(1, 0, 4, 1), "BBBr101": box(4, 0, 5, 1)}
CITY, COUNTRYSIDE = [0.02, 0.03, 0.05, 0.2, 0.7], [0.32, 0.31, 0.3, 0.05, 0.02]


@pytest.fixture(scope="module")
def parents(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parents")
    shapes = gpd.GeoDataFrame({"gdlcode": list(PARENTS)}, geometry=[*PARENTS.values()], crs=4326)
    shapes.to_file(folder / "shapes.geojson")
    rows = "AAAr101,400000,0,0.7", "AAAr102,100000,500000,0.5", "BBBr101,1000,1000,0.6"
    (folder / "totals.csv").write_text("\n".join(["region,urban,rural,shdi", *rows]))
    return Parents(totals=str(folder / "totals.csv"), boundaries=str(folder / "shapes.geojson"))


def table_of(parents, crs=4326, **zones):
    """Each zone is its people and its shape, or None."""
    people = [float(count) / 2 for count, _ in zones.values()]
    totals = pd.DataFrame(
        {"country": "AAA", "name": "", "urban": people, "rural": people}, list(zones)
    )
    drawn = {code: shape for code, (_, shape) in zones.items() if shape}
    shapes = gpd.GeoDataFrame(geometry=list(drawn.values()), index=list(drawn), crs=4326)
    shapes, development = shapes.to_crs(crs) if drawn else None, read_development([], 2015)
    regions = join_regions(totals, None, shapes, development)
    regions = regions.assign(year=2015, nation="AAA", issue="")
    return with_parents(regions, shapes, parents, development, {}, 2015)


def published(seed=0):
    rng, observed = np.random.default_rng(seed), Observed()
    for name in CORE["dhs"]:
        codes = ATTRIBUTES[name].codes
        rows = rng.dirichlet([200] + [40] * 4 if name == "EDUC" else [40] * len(codes), 3)
        rows = [CITY, COUNTRYSIDE, [0.2] * 5] if name == "WEALTH" else rows
        observed.add(("dhs", name), pd.DataFrame(rows, list(PARENTS), codes), "published")
    return observed


ANCHORS = Anchors(
    2015,
    pd.DataFrame([np.repeat(0.85 ** np.arange(21), 2) * 1e6 / 13], ["AAA"]),
    pd.DataFrame([np.tile([3.0, 2, 2, 2, 1], 42)], ["AAA"]),
    pd.DataFrame([0.8 ** np.arange(11)], ["AAA"], SIZES)
    .assign(size=4.0, female_head=0.2, old_headship=0.6, partners=0.7, children=2, relatives=0.2)
    .assign(non_relatives=0.1),
)


def counts_of(regions, observed, imputed=None):
    table = with_rest(regions)
    tables = inherit(regions, observed, imputed or {})
    rows = make_targets(table[table["built"]], "dhs", *tables, Rules(anchors=ANCHORS))[0]
    return rows.pivot_table("count", "region", ["attribute", "category"]), rows


def shares(counts):
    return (counts / counts.sum()).to_numpy()


@pytest.mark.parametrize("crs", [4326, 32631])
def test_a_zone_mixes_its_parents_by_their_people_and_ignores_slivers(parents, crs):
    regions = table_of(
        parents,
        crs,
        across=(1000, box(0.5, 0, 1.5, 0.2)),
        sliver=(1000, box(0.97, 0.3, 2, 0.5)),
        abroad=(1000, box(3.5, 0, 4.5, 1)),
        isle=(1000, box(0.2, 1.1, 0.3, 1.2)),
        far=(1000, box(2, 8, 3, 9)),
    )
    links = regions.loc[regions["built"], "parents"].map(json.loads)
    assert links["across"] == pytest.approx({"AAAr101": 2 / 3, "AAAr102": 1 / 3}, abs=0.002)
    assert links["sliver"] == links["abroad"] == {"AAAr102": 1} and links["isle"] == {"AAAr101": 1}
    assert "50% of it lies outside AAA" in regions.at["abroad", "lineage"]
    assert links["far"] == {} and "lies in no region of AAA" in regions.at["far", "lineage"]
    assert regions.at["across", "shdi"] == pytest.approx(0.7 - 0.2 / 3, abs=0.001)


def test_a_part_of_a_country_gets_what_its_parent_gets_in_a_run_of_the_country(parents):
    regions = table_of(parents, centre=(50_000, box(0.4, 0.4, 0.6, 0.6)))
    assert regions["rest"].dropna().to_dict() == {"AAAr101": 0.875, "AAAr102": 1}
    counts, rows = counts_of(regions, published())
    whole = regions.loc[["AAAr101", "AAAr102"]].assign(built=True).drop(columns=["rest", "parents"])
    expected = counts_of(whole, published())[0].loc["AAAr101"]
    for name in {*expected.index.unique(0)} - {"RURAL"}:
        assert counts.loc["centre", name].to_numpy() * 8 == pytest.approx(expected[name], abs=1)
    assert shares(counts.loc["centre", "WEALTH"]) == pytest.approx(CITY)
    assert set(rows.query("region == 'centre' and attribute == 'WEALTH'")["origin"]) == {
        "inherited"
    }


def test_zones_that_cover_their_country_add_up_to_its_anchors_whatever_their_totals(parents):
    regions = table_of(parents, west=(3e5, box(0, 0, 2, 1)), east=(3e5, box(2, 0, 4, 0.98)))
    assert regions["rest"].dropna().tolist() == [0, 0]
    ages = counts_of(regions, published())[0].loc[["west", "east"], "AGE"].sum()
    assert shares(ages)[0] == pytest.approx(ANCHORS.pyramid("AAA")[0].sum(), abs=1e-5)


@pytest.mark.parametrize("family", ["dhs", "lis"])
def test_the_users_tables_hold_against_parents_and_anchors(parents, family):
    regions = table_of(parents, a=(5e4, box(0, 0, 0.5, 1)), b=(5e4, box(0.5, 0, 1, 1)))
    observed, rng = published(), np.random.default_rng(1)
    given = {"AGE": rng.dirichlet([30] * 8), "GENDER": [0.4, 0.6], "EDUC": [0.5, 0.3, 0, 0.1, 0.1]}
    given |= {"HHSIZE_CAT": [0.3, 0.2, 0.2, 0.1, 0.1, 0.1], CORE[family][-1]: [0.2] * 5}
    for name, row in given.items():
        observed.add(
            (family, name), pd.DataFrame([row], ["a"], ATTRIBUTES[name].codes), "published"
        )
    counts = counts_of(regions, observed)[0]
    for name, row in given.items():
        found = counts.loc["a", name.replace("INCOME", "WEALTH")]
        assert shares(found) == pytest.approx(row, abs=1e-4)
    assert shares(counts.loc["b", "WEALTH"]) == pytest.approx(CITY)


def test_a_parents_table_of_households_is_shared_by_people(parents):
    regions, observed = table_of(parents, a=(5e4, box(0, 0, 0.5, 1))), published()
    table = Joint("household", ("GENDER",), pd.DataFrame([[2e4, 6e4]], ["AAAr101"]))
    observed.add_published("dhs", table)
    counts = inherit(regions, observed, {})[0].joint["dhs", table.name].counts
    assert counts.loc[["a", "AAAr101"], 0].tolist() == pytest.approx([2500, 17_500])


@pytest.mark.parametrize(("people", "rest"), [(450_000, 0), (100_000, 0.8)])
def test_districts_without_shapes_keep_the_anchors(parents, people, rest):
    regions, observed = table_of(parents, a=(people, None), b=(people, None)), published()
    assert regions["rest"].dropna().tolist() == pytest.approx([rest, rest])
    counts, rows = counts_of(regions, observed, impute(regions, observed.shares, "ensemble"))
    assert rows.query("region == 'a' and attribute in ('EDUC', 'HHSIZE_CAT')")["national"].all()
    assert shares(counts["WEALTH"].sum()) == pytest.approx([0.2] * 5, abs=0.01 + rest / 8)
    assert "has no shape" in regions.at["a", "lineage"]


def test_a_zone_grows_with_its_parent(parents):
    regions = with_rest(table_of(parents, a=(5e4, box(0, 0, 0.5, 1))))
    rows = [("aaar101", year, 1.01 ** (year - 2000)) for year in range(2000, 2016)]
    rows += [("aaar102", year, 1.0) for year in range(2000, 2016)]
    history = pd.DataFrame(rows, columns=["code", "year", "value"])
    change = share_change(history, regions[regions["built"]], 2030)
    assert change["a"] == change["AAAr101"] > 1.02 > change["AAAr102"]
