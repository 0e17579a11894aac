"""Daily contacts add up, and networks have their mixing."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.results.mixing.edges import NOWHERE, People, draw_edges, draw_venues
from popweave.results.mixing.model import ROLES, SETTINGS, meetings, roles

from helpers import command, strips

REGION = "XAGr101"


@pytest.fixture(scope="module")
def results(demo):
    return popweave.Results(demo / "results/demo")


def totals(table):
    """All contacts by setting and the two ages."""
    sums = (table["persons"] * table["contacts"]).groupby(
        [table[n] for n in ("setting", "age", "other")]
    )
    return sums.sum().to_numpy().reshape(len(SETTINGS), table["age"].nunique(), -1)


def mean_by_setting(table):
    return totals(table).sum(axis=(1, 2)) / table.groupby("age")["persons"].first().sum()


def test_people_meet_where_they_go_and_each_meeting_has_two_sides(results):
    table = results.contacts([0, 3, 6, 15, 25, 65], region=REGION, daily=True)
    assert list(table) == ["setting", "age", "other", "persons", "contacts"]
    assert totals(table) == pytest.approx(totals(table).transpose(0, 2, 1))
    assert 7 < mean_by_setting(table).sum() < 18  # the range of the diaries
    a_day = table.groupby(["setting", "age"])["contacts"].sum()
    assert a_day["school", 0] == 0 and a_day["school", 6] > 5 * a_day["school", 25] > 0
    assert a_day["work", 25] > 3 * a_day["work", 6]
    at_school = table.query("setting == 'school' and age == 6").set_index("other")["contacts"]
    assert at_school.idxmax() == 6


def test_the_contacts_of_those_who_match_and_of_the_rest_add_up(results):
    options = {"region": REGION, "daily": True, "per_day": 9}
    pupils, rest = (results.contacts(where={"SCHOOL": c}, **options) for c in ("1-5", "0"))
    assert totals(pupils) + totals(rest) == pytest.approx(totals(results.contacts(**options)))
    assert mean_by_setting(pupils)[1] > 5 * mean_by_setting(rest)[1]


def test_the_user_sets_the_contacts_a_day(results):
    def means(per_day):
        return mean_by_setting(results.contacts(region=REGION, daily=True, per_day=per_day))

    usual = means(None)
    assert means(20) == pytest.approx(usual * 20 / usual.sum())
    assert means({"school": 0, "work": 3}) == pytest.approx([usual[0], 0, 3, usual[3]])
    for wrong, said in ((-1, "from 0 up"), ("12", "from 0 up"), ({"shcool": 1}, "school")):
        with pytest.raises(popweave.InputError, match=said):
            means(wrong)
    with pytest.raises(popweave.InputError, match="--daily"):
        results.contacts(per_day=12)


def test_zones_share_out_the_persons_and_their_housemates(results):
    options = {"region": REGION, "zones": strips(results, REGION)}
    table = results.contacts([0, 15], by="RURAL", daily=True, **options)
    persons = table.query("setting == 'home' and other == 0").groupby("ZONE")["persons"].sum()
    counted = results.tabulate(**options).set_index("ZONE")["count"]
    assert persons.to_dict() == pytest.approx(counted.to_dict(), abs=0.01) and len(persons) > 1
    whole, parts = results.contacts(region=REGION), results.contacts(**options)
    pairs = (parts["persons"] * parts["contacts"]).groupby([parts["age"], parts["other"]]).sum()
    assert pairs.to_numpy() == pytest.approx((whole["persons"] * whole["contacts"]).to_numpy())


def test_a_run_without_school_and_work_is_told_what_to_do(format1, tmp_path):
    with pytest.raises(popweave.InputError, match="need AGE_YEARS"):
        popweave.network(format1 / "regions")
    persons = pd.DataFrame(
        {"household_id": [1, 1, 1, 2], "age": [41, 38, 7, 72], "does": list("wwsr")}
    )
    controls = pd.DataFrame([["A", "person", "age", "0-17", 10], ["A", "person", "age", "18+", 30]])
    controls.columns = ["zone", "level", "attribute", "category", "count"]
    persons.to_csv(tmp_path / "p.csv", index=False)
    controls.to_csv(tmp_path / "c.csv", index=False)
    words = ["--persons", "p.csv", "--controls", "c.csv", "--out", "run"]
    assert command("synthesize", *words, folder=tmp_path).returncode == 0
    with pytest.raises(popweave.InputError, match=r"--pupils and --workers.*school=0 work=0"):
        popweave.contacts(tmp_path / "run", daily=True, age_column="age")
    words = ["--results", "run", "--age-column", "age", "--pupils", "does=s", "--per-day", "work=0"]
    done = command("network", *words, "--out", "edges.parquet", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    edges, does = (
        pd.read_parquet(tmp_path / "edges.parquet"),
        popweave.read(tmp_path / "run")["does"],
    )
    school = edges[edges["setting"] == "school"]
    assert len(school) == 10 * 9 / 2 and set(does[[*school["p1"], *school["p2"]]]) == {"s"}
    assert "work" not in set(edges["setting"])


def test_a_network_has_the_households_and_the_mixing_of_the_matrices(results):
    options = {"region": [REGION, "XAGr102", "XAAr101"], "per_day": {"community": 6}}
    edges, persons = results.network(**options), results.read(region=options["region"], ids=True)
    assert list(edges) == ["setting", "p1", "p2", "weight"] and (edges["weight"] > 0).all()
    assert (edges["p1"] < edges["p2"]).all() and not edges.duplicated(["p1", "p2"]).any()
    first, second = (persons.iloc[edges[end]].reset_index(drop=True) for end in ("p1", "p2"))
    assert (first["REGION"].str[:3] == second["REGION"].str[:3]).all()
    together, sizes = (
        first["HOUSEHOLD_ID"] == second["HOUSEHOLD_ID"],
        persons["HOUSEHOLD_ID"].value_counts(),
    )
    assert together.sum() == (sizes * (sizes - 1) // 2).sum()
    assert set(edges["setting"][together]) == {"home"}
    assert ((first["WORK"] > 1) | (second["WORK"] > 1))[edges["setting"] == "work"].all()

    wanted = totals(results.contacts(range(0, 85, 10), daily=True, **options))
    drawn = np.zeros_like(wanted)
    ages = (np.minimum(end["AGE_YEARS"] // 10, 8) for end in (first, second))
    np.add.at(drawn, (edges["setting"].cat.codes, *ages), edges["weight"])
    errors = np.abs(drawn + drawn.transpose(0, 2, 1) - wanted).sum(axis=(1, 2))
    assert (errors < 0.01 * wanted.sum(axis=(1, 2))).all()


def test_the_seed_decides_the_edges(results):
    first, again, other = (results.network(region=REGION, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first["p2"].equals(other["p2"])


MEMBERS = st.tuples(st.integers(0, 110), st.integers(0, 5), st.integers(0, 4), st.integers(-1, 2))


@given(st.lists(st.lists(MEMBERS, min_size=1, max_size=6), max_size=25))
def test_any_few_people_get_sound_matrices_and_edges(households):
    members = np.array([member for members in households for member in members], np.int8)
    age, school, work, site = members.reshape(-1, 4).T
    role = roles(age, {"SCHOOL": school, "WORK": work, "EMPLOYEE": (work > 2).astype(np.int8)})
    persons = np.bincount(role, minlength=np.prod(ROLES)).reshape(ROLES)
    for meeting in meetings(persons, len(role)):
        table = meeting.totals(persons)
        assert (table >= 0).all() and np.allclose(table, table.T)
        if meeting.guests is None:
            assert np.allclose(table.sum(axis=1), (persons * meeting.rates).sum(axis=(1, 2)), 0.01)

    sizes = np.array(list(map(len, households)), int)
    people = People(sizes, role, np.zeros(len(role), np.int32), site, site)
    venues = draw_venues(people, 0, "")
    assert ((venues["class"] != NOWHERE) == (school > 0)).all()
    assert ((venues["workplace"] != NOWHERE) == (work > 1)).all()
    classes = pd.DataFrame({"site": site, "level": school})[school > 0]
    assert (classes.groupby(venues["class"][school > 0]).nunique() == 1).all(axis=None)
    edges = list(draw_edges(people, venues, 0, ""))
    pairs = [pair for some in edges for pair in zip(some.p1, some.p2, strict=True)]
    assert len(set(pairs)) == len(pairs) and all(0 <= p1 < p2 < len(role) for p1, p2 in pairs)
    assert all((some.weight > 0).all() and np.isfinite(some.weight).all() for some in edges)
