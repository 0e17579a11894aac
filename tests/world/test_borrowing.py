"""Which survey and which table a country gets, when it could have several."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from survey_helpers import fabricated

from popweave.config.inputs import RegionalTable
from popweave.core.attributes import DWELLING, age_class
from popweave.world.marginals.observed import observe
from popweave.world.regions.names import link
from popweave.world.surveys import lending
from popweave.world.surveys.donors import choose_route
from popweave.world.surveys.harmonise import harmonise
from popweave.world.surveys.survey import Survey, weighted_counts
from popweave.world.surveys.templates import make_seed

COUNTRIES = pd.DataFrame({"hdi": 0.5, "lon": [0.0, 1, 2], "lat": 0.0}, ["AAA", "BBB", "CCC"])


@pytest.fixture(scope="module")
def seed():
    persons = fabricated(800, development=0.5)
    columns = {name: persons[name].to_numpy() for name in persons}
    columns["AGE"] = age_class(columns["years"])
    return make_seed(harmonise(columns["household"], columns["weight"], columns, "s")[0], 0)


def test_one_added_survey_takes_neither_the_pool_nor_its_attributes(seed, monkeypatch):
    bare = seed.with_constants(**dict.fromkeys(DWELLING, -1))
    surveys = [Survey("pool", "dhs", open=True, seed=seed), Survey("a", "dhs", "AAA", seed=bare)]
    routes = {code: choose_route(code, COUNTRIES, surveys, {}) for code in ("AAA", "BBB")}
    assert routes["BBB"].surveys == {"a": 1, "pool": 2}
    monkeypatch.setattr(lending, "TEMPLATES", 1000)
    lent, forms = lending.lend(routes, surveys)
    assert all(form.seed.has(name) for form in forms for name in DWELLING)
    assert sum(len(form.seed) for form in forms if form.name in lent["BBB"].surveys) <= 1200
    assert set(lent["AAA"].borrowed) == set(DWELLING)
    farms, rural = (forms[0].seed.columns[name] for name in ("AGRI_OWNERSHIP", "RURAL"))
    assert farms[rural == 1].mean() > 2 * farms[rural == 0].mean()

    surveys[1] = replace(surveys[1], seed=seed.with_constants(EDUC=-1))
    assert choose_route("BBB", COUNTRIES, surveys, {}).surveys == {"pool": 1}


def test_another_survey_is_not_called_dhs_and_keeps_its_countrys_tables(seed):
    own = Survey("a", "dhs", "AAA", seed=seed, official=False, seed_only=True)
    route = choose_route("AAA", COUNTRIES, [own], {})
    assert (route.source, route.seed_origin) == (6, "own")
    route = choose_route("AAA", COUNTRIES, [own], {"lis": {"AAA": 3}})
    assert (route.family, route.source, route.seed_origin) == ("lis", 3, "own")
    [form] = lending.lend({"AAA": route}, [own])[1]
    assert form.seed.has("INCOME") and not form.seed.has("WEALTH")


@pytest.mark.parametrize(
    ("labels", "keys", "origins"),
    [
        (["Artigas", "Rivera", "Sur"], {}, ["survey", "survey"]),
        (["Artigas", "Ribeira", "Sur"], {}, ["published", "survey"]),
        (["Norte", "Sur"], {}, ["survey", "survey"]),
        (["Norte", "Sur"], {"weighted": False}, ["published", "published"]),
        (["Norte", "Sur"], {"seed_only": True}, ["published", "published"]),
    ],
)
def test_a_published_row_gives_way_to_a_better_one_only(tmp_path, seed, labels, keys, origins):
    names = {"name": ["Norte (Artigas, Rivera)", "Sur"], "country": "AAA", "urban": 5, "rural": 5}
    regions, place = pd.DataFrame(names, ["AAAr101", "AAAr102"]), np.arange(len(seed)) % len(labels)
    places = pd.DataFrame({"label": labels, "lon": np.nan, "lat": np.nan})
    survey = Survey("a", "dhs", "AAA", places=places, counts=weighted_counts(seed, place), **keys)
    (tmp_path / "t.csv").write_text("region,f,m\nAAAr101,4,6\nAAAr102,5,5\n")
    published = {"dhs": {"GENDER": [RegionalTable(file=str(tmp_path / "t.csv"))]}}
    observed = observe(regions, None, published, [survey], {}, tmp_path)
    assert observed.origins["dhs", "GENDER"].tolist() == origins


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("[22]Picardie (FRE2)", ["r1"]),
        ("Shanxi, North China", ["r2"]),
        ("Atlantic region, Bol\u00edvar", ["r3"]),
        ("KP", ["r4"]),
        ("Somewhere (r5)", ["r5"]),
        ("Picardie and Punjab", ["r1", "r5"]),
        ("Picardie and Atlantis", None),
        ("Shanxi, Punjab", None),
        ("PB", None),
    ],
)
def test_real_labels_link(label, expected):
    names = [
        "Picardie",
        "Shanxi",
        "Bolivar (Sur and Norte)",
        "Khyber Pakhtunkhwa (NWFrontier)",
        "Punjab",
    ]
    links = link([label], pd.Series(names, [f"r{n}" for n in range(1, 6)]))
    assert links.regions.get(label) == expected
