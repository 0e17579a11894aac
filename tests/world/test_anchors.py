"""Reading, screening and predicting anchors, raking regions to them, and measuring the result."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popweave import InputError
from popweave.core.attributes import ATTRIBUTES, CORE, age_class, roster_columns
from popweave.core.controls import Control, Controls
from popweave.core.seed import Seed
from popweave.files.output.households import Households
from popweave.fit.kinds import Templates
from popweave.report.validation.realism import Headcount, measure
from popweave.world.anchors.anchors import Anchors, AnchorTables, anchors_of
from popweave.world.anchors.households import SIZES, read_households
from popweave.world.anchors.persons import AGES, in_year, read_education, read_population
from popweave.world.anchors.raking import move_schooling
from popweave.world.anchors.regional import read_indicators
from popweave.world.anchors.schemes import BY_SIZE, HEADS, MIDDLE_LEVELS, PYRAMID, SCHOOLING
from popweave.world.anchors.screen import screen
from popweave.world.anchors.sizes import by_size, members
from popweave.world.marginals.impute import impute
from popweave.world.marginals.joint import Joint
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.targets import Rules, make_targets
from popweave.world.recipes.nation import lean_to_nation
from popweave.world.recipes.quintiles import reranked
from popweave.world.recipes.workers import with_workers
from popweave.world.regions import kriging
from popweave.world.regions.development import read_development
from popweave.world.regions.table import join_regions
from popweave.world.surveys.families import choose_family

from helpers import examples

PEOPLE = [
    f"{year},{age}-{age + 4},{sex},{(year - 2000) * (100 - age)}"
    for year in (2010, 2020)
    for age in range(0, 100, 5)
    for sex in ("Female", "M")
]


def table(folder, name, header, rows):
    (folder / name).write_text("\n".join([header, *rows]))
    return folder / name


def population(folder, countries=("Ghana",), rows=PEOPLE):
    lines = [f"{country},{row}" for country in countries for row in rows]
    return read_population([table(folder, "p.csv", "country,year,age,sex,count", lines)])


def regions_of(codes, people=1000.0, **more):
    totals = pd.DataFrame({"country": [c[:3] for c in codes], "name": codes}, codes)
    totals = totals.assign(**{"urban": people, "rural": 100.0, "shdi": 0.5} | more)
    return join_regions(totals, None, None, read_development([], 2015))


def test_a_year_lies_between_its_neighbours(tmp_path):
    read = population(tmp_path, rows=[*PEOPLE, "2010,Total,Female,9", "2010,0-4,Both sexes,9"])
    infants = [in_year(read, year).loc["GHA", 0] for year in (1990, 2012, 2020, 2030)]
    assert infants == pytest.approx([1000, 1200, 2000, 2000])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (PEOPLE[2:], "GHA 2010: lacks women or men in the classes that start at 0"),
        ([*PEOPLE, PEOPLE[0]], "line 82, column 'age': '0-4' is given twice"),
        (["2010,0-9,M,1"], "line 2, column 'age': '0-9' is not an age, or a range within five"),
        (["2010,0-4,boy,1"], "column 'sex': 'boy' is none of female, male"),
    ],
)
def test_a_faulty_table_of_ages_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        population(tmp_path, rows=rows)


def test_wittgenstein_levels_are_not_counted_twice(tmp_path):
    levels = ["No Education", "Incomplete Primary", "Post Secondary", "Bachelor"]
    columns = {"year": [2015] * 4, "age": ["25--29"] * 4, "sex": ["Male"] * 4, "edu": levels}
    with zipfile.ZipFile(tmp_path / "ssp.zip", "w") as archive:
        for name, cells in (columns | {"288": [1, 2, 4, 3]}).items():
            archive.writestr(f"{name}.csv", "\n".join(map(str, [name, *cells])))
    cells = read_education([tmp_path / "ssp.zip"]).loc["GHA", 2015].to_numpy().reshape(21, 2, 5)
    assert cells[5, 1].tolist() == [3000, 0, 0, 0, 4000] and cells.sum() == 7000


def test_wrong_rows_are_blanked_and_named(tmp_path):
    rows = read_households([]).reindex(range(4)).assign(country="GHA", source="CoResidence")
    rows = rows.assign(year=[2010, 2012, 2014, 2016], size=[4.0, 4.1, 6.0, 4.0], infants=0.4)
    rows["with_infant"] = [0.3, 0.02, 0.3, 0.3]
    kept, faults = screen(rows, population(tmp_path))
    assert faults["year"].tolist() == [2012, 2014]
    assert kept["size"].isna().tolist() == [False, False, True, False]
    assert kept["with_infant"].isna().tolist() == [False, True, False, False]


def test_a_table_of_households_without_rows_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no rows"):
        read_households([table(tmp_path, "h.csv", "country,year,size", [])])


def test_a_country_without_a_row_is_predicted_from_those_like_it(tmp_path):
    codes = [f"Q{a}{b}" for a in "MNOPQRST" for b in "ABCDE"]
    shdi = np.linspace(0.3, 0.9, 40)
    rows = [f"{code},2015,{8 - 6 * hdi}" for code, hdi in zip(codes, shdi, strict=True)]
    del rows[10]
    households = read_households([table(tmp_path, "h.csv", "country,year,size", rows)])
    sources = AnchorTables(population(tmp_path, codes), read_education([]), households)
    anchors = anchors_of(sources, 2015, regions_of([f"{code}t" for code in codes], shdi=shdi))
    assert anchors.predicted["size"] == [codes[10]] and not anchors.has("size", codes[10])
    assert anchors.households["size"].tolist() == pytest.approx(8 - 6 * shdi, abs=0.05)
    means = (by_size(anchors.households) * members(anchors.households)).sum(axis=1)
    assert means == pytest.approx(anchors.households["size"])


def test_a_code_that_names_another_region_is_not_used(tmp_path):
    names = pd.Series({"GHAr101": "Western", "GHAr102": "Central"})
    files = [
        table(
            tmp_path, "n.csv", "subnat,name", ["ghar101,Ghana - Western", "ghar102,Ghana - Volta"]
        ),
        table(
            tmp_path,
            "v.csv",
            "subnat,year,hhsize",
            ["ghar101,2003,5", "ghar101,2014,4", "ghar102,2014,3"],
        ),
    ]
    assert read_indicators(files, names, 2015)["hhsize"].to_dict() == {"GHAr101": 4}


def test_held_out_predictions_equal_those_of_a_model_without_the_fold():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(20, 3)), rng.normal(size=(20, 2))
    covariance = kriging.smooth(x, x) + 0.1 * np.eye(20)
    alone = kriging.Kriging(covariance[5:, 5:], y[5:]).predict(covariance[:5, 5:])
    assert kriging.Kriging(covariance, y).held_out([np.arange(5)])[:5] == pytest.approx(alone)


def test_a_family_is_chosen_by_demography_where_that_is_known():
    rows = {
        "UKR": (0.74, 0.15, 0.16, 2.5),
        "POL": (0.86, 0.15, 0.15, 2.6),
        "JOR": (0.73, 0.36, 0.03, 5),
    }
    countries = pd.DataFrame(rows, ["hdi", "young", "old", "size"]).T.assign(lon=0.0, lat=0.0)
    observed = {"lis": {"POL": 6}, "dhs": {"JOR": 6}}
    assert choose_family("UKR", ["dhs", "lis"], countries, [], observed) == "lis"
    paper = countries[["hdi", "lon", "lat"]]
    assert choose_family("UKR", ["dhs", "lis"], paper, [], observed) == "dhs"


def random_anchors(rng, size=4.0):
    households = pd.DataFrame([rng.dirichlet([5] * 11)], ["AAA"], SIZES)
    households = households.assign(size=size, female_head=0.2, old_headship=0.6)
    households = households.assign(partners=0.7, children=2, relatives=0.3, non_relatives=0.1)
    persons = pd.DataFrame([np.repeat(rng.dirichlet([9] * 21), 2) / 2], ["AAA"])
    return Anchors(2015, persons, pd.DataFrame([rng.uniform(1, 9, 210)], ["AAA"]), households)


def targets_of(rng, rules, observed=()):
    """Of three regions, with a column per attribute and category; and the tables that went in."""
    regions, seen = regions_of(["AAAr1", "AAAr2", "AAAr3"], rng.uniform(1e4, 1e6, 3)), Observed()
    shares = {}
    for name in CORE["dhs"]:
        codes = ATTRIBUTES[name].codes
        weights = [200] + [40] * 4 if name == "EDUC" else [40] * len(codes)
        shares["dhs", name] = pd.DataFrame(rng.dirichlet(weights, 3), regions.index, codes)
        if name in observed:
            seen.add(("dhs", name), shares.pop(("dhs", name)), "published")
    rows = make_targets(regions, "dhs", seen, shares, rules)[0]
    return rows.pivot_table("count", "region", ["attribute", "category"]), seen


@examples(8)
@given(st.integers(0, 10**6))
def test_imputed_regions_add_up_to_the_anchors_and_their_tables_agree(seed):
    rng = np.random.default_rng(seed)
    anchors = random_anchors(rng)
    counts = targets_of(rng, Rules(anchors=anchors))[0]
    people = counts["RURAL"].sum(axis=None)
    pyramid = counts[PYRAMID.name].to_numpy().reshape(3, 18, 2)
    assert pyramid.sum(axis=0)[:17] / people == pytest.approx(anchors.pyramid("AAA")[:17], abs=1e-5)
    assert people / counts[HEADS.name].sum(axis=None) == pytest.approx(4, rel=1e-3)

    adults = counts[SCHOOLING.name].to_numpy().reshape(3, 6, 2, 3)
    national = (anchors.pyramid("AAA")[..., None] * anchors.schooling("AAA"))[3:].sum(axis=0)
    assert adults.sum(axis=(0, 1))[:, 0] / people == pytest.approx(national[:, 0], abs=1e-3)
    for a, b in (
        (pyramid.sum(axis=1), counts["GENDER"]),
        (np.add.reduceat(pyramid.sum(axis=2), [0, 1, 3, 5, 7, 9, 11, 13], axis=1), counts["AGE"]),
        (adults.sum(axis=(2, 3)), counts["AGE"].iloc[:, 2:]),
        (adults[..., 1].sum(axis=(1, 2)), counts[MIDDLE_LEVELS.name].sum(axis=1)),
        (counts["HHTYPE"][1].to_numpy(), counts["HHSIZE_CAT"][1]),
    ):
        assert a == pytest.approx(b.to_numpy(), abs=0.005)


def test_partners_grow_rarer_with_couples():
    """Aiming at the base year's partners would leave Niger no household of four in 2100."""
    base = random_anchors(np.random.default_rng(0), 6.0)
    later = replace(base, year=2100, households=base.households.assign(size=1.8))
    partners, couples = [], []
    for anchors in (base, later):
        counts = targets_of(np.random.default_rng(1), Rules(anchors=anchors, base_anchors=base))[0]
        heads = counts[HEADS.name].sum(axis=None)
        partners.append(counts["RELATE_HEAD"][0].sum() / heads)
        couples.append(1 - counts["HHSIZE_CAT"][1].sum() / heads)  # at most
    assert partners[0] == pytest.approx(0.7) and couples[1] < 0.5 * couples[0]
    assert partners[1] == pytest.approx(0.7 * couples[1] / couples[0], abs=0.1)


def test_observed_sizes_stay_in_the_base_year_and_move_with_another():
    base = random_anchors(np.random.default_rng(0))
    later = replace(base, year=2050, households=base.households.assign(size=3.0))
    (now, seen), (then, _) = (
        targets_of(np.random.default_rng(1), rules, ["HHSIZE_CAT"])
        for rules in (Rules(anchors=base), Rules(anchors=later, base_anchors=base))
    )
    shares = now["HHSIZE_CAT"].div(now["RURAL"].sum(axis=1), axis=0).to_numpy()
    assert shares == pytest.approx(seen.shares["dhs", "HHSIZE_CAT"].to_numpy(), abs=1e-6)
    assert (then["HHSIZE_CAT"][1] > 1.2 * now["HHSIZE_CAT"][1]).all()


def test_a_change_in_a_tiny_national_share_hardly_moves_an_observed_one():
    moved = move_schooling(np.array([0.03, 0.97]), np.array([1e-6, 1]), np.array([1e-4, 1]))
    assert moved == pytest.approx([0.03, 0.97], abs=1e-3)


def test_your_own_national_tables_outrank_the_anchors():
    rng = np.random.default_rng(0)
    own = [
        Joint("person", ("GENDER",), pd.DataFrame([[3.0, 7.0]], ["AAA"])),
        Joint("person", ("AGE", "EDUC"), pd.DataFrame(np.ones((1, 40)), ["AAA"])),
    ]
    rules = Rules({joint.name: joint for joint in own}, anchors=random_anchors(rng))
    counts = targets_of(rng, rules)[0]
    assert counts["GENDER"][1].sum() / counts["GENDER"].sum(axis=None) == pytest.approx(0.7)
    assert PYRAMID.name in counts and "AGE x EDUC" in counts and SCHOOLING.name not in counts


@pytest.fixture
def couples():
    """A man or a woman of 40 heads each, with a partner and a child of 10 or 30."""
    relation, years = np.tile([1, 2, 3], 4), np.array([40, 40, 10, 40, 40, 30] * 2)
    gender = np.array([1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1])
    columns = {"RELATE_HEAD": relation, "AGE_YEARS": years, "AGE": age_class(years)}
    columns |= {"GENDER": gender, "EDUC": np.ones(12, int)} | roster_columns(
        relation, np.full(4, 3)
    )
    return Seed(columns, np.full(4, 3), np.ones(4))


def test_a_seed_leans_to_its_nations_heads(couples):
    weights = lean_to_nation(couples, couples, {HEADS.name: [0.1 / 3, 0.9 / 3]}).weights
    assert weights[2:].sum() / weights.sum() == pytest.approx(0.1, abs=0.005)


def test_a_seed_leans_to_its_nations_single_sizes():
    sizes = np.arange(1, 16)
    seed = Seed({}, sizes, 0.8**sizes)
    wanted = np.full(11, 1 / (55 + 12.5))  # those of 11 and more have 12.5 members
    weights = lean_to_nation(seed, seed, {BY_SIZE.name: wanted}).weights
    assert np.bincount(sizes.clip(0, 11), weights / (weights @ sizes))[1:] == pytest.approx(
        wanted, rel=0.05
    )


def test_the_mean_size_tells_how_large_the_largest_households_are():
    shares = np.append(np.full(10, 0.075), 0.25)
    households = pd.DataFrame([shares], columns=SIZES).assign(size=shares @ [*range(1, 11), 17])
    assert by_size(households)[0] == pytest.approx(shares, abs=0.003)


def test_quintiles_set_anew_follow_the_region_and_keep_the_order():
    old = np.repeat(np.arange(1, 6), 200)
    seed = Seed({"WEALTH": old}, np.ones(1000, int), np.ones(1000))
    wanted = [Control("person", "WEALTH", q, n) for q, n in enumerate([5, 5, 5, 15, 70], 1)]
    templates = reranked(Templates(seed, seed, np.zeros(1000, int), True), Controls(tuple(wanted)))
    new = templates.written.columns["WEALTH"]
    assert np.bincount(new)[1:].tolist() == [50, 50, 50, 150, 700]
    assert set(new[old == 5]) == {5} and old[new == 1].max() <= 2


def test_workers_share_households_of_men(couples):
    seed = with_workers(couples, 0.4)
    added = seed.take(np.arange(4, len(seed)))
    assert added.weights.sum() == pytest.approx(0.4) and added.columns["AGE_YEARS"].min() >= 18
    assert set(added.columns["GENDER"]) == {1} and set(added.columns["HHTYPE"]) == {8}


def test_realism_tells_what_was_fitted_from_what_was_compared(couples):
    census, anchors = Headcount(), random_anchors(np.random.default_rng(0))
    census.add("AAAr1", [Households.of(couples, np.array([5, 1, 2, 2]))])
    rows = measure("AAA", census, anchors, ["AGE"]).set_index("measure")
    assert rows.loc["household_size", ["error", "used"]].tolist() == [0.25, False]
    assert rows.loc["female_heads", ["value", "used"]].tolist() == [0.4, True]
    assert rows.loc[["young_parents", "whipple", "boys"], "value"].tolist() == [0.3, 500, 0]
    assert rows.loc[["too_young", "largest_template"], "value"].tolist() == [0, 0.5]
    threes = anchors.households.at["AAA", "size_3"]
    others = 1 - threes - anchors.households.at["AAA", "size_11"]
    assert rows.at["household_sizes", "error"] == pytest.approx((1 - threes + others) / 2)
    graduates = Headcount()
    graduates.add("AAAr1", [Households.of(couples.with_constants(EDUC=5), np.array([5, 1, 2, 2]))])
    assert measure("AAA", graduates, None, []).set_index("measure").at["too_young", "value"] == 7
    young = anchors.pyramid("AAA")[AGES < 5].sum()
    assert young < rows.at["age_gender", "error"] < 1


def test_ages_alone_can_be_anchors(tmp_path):
    persons = population(tmp_path, ["AAA"])
    sources = AnchorTables(persons, read_education([]), screen(read_households([]), persons)[0])
    anchors = anchors_of(sources, 2015, regions_of(["AAAr1"]))
    counts = targets_of(np.random.default_rng(0), Rules(anchors=anchors))[0]
    assert set(counts.columns.unique(0)) == {"RURAL", PYRAMID.name, *CORE["dhs"]}
    assert counts["AGE"][1].sum() / counts["AGE"].sum(axis=None) == pytest.approx(100 / 1050)
    regions = regions_of(["AAAr1", "AAAr2", "AAAr3"])
    known = {
        ("dhs", name): counts[name][:2] / counts["AGE"][:2].sum(axis=None) for name in CORE["dhs"]
    }
    anchors = replace(anchors, regional=read_indicators([], regions["name"], 2015))
    assert all(
        t.notna().all(axis=None) for t in impute(regions, known, "ensemble", anchors).values()
    )
