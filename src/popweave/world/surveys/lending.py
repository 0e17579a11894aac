"""Step 3: the seeds as the routes need them: thinned for a pool, and with the family's attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popweave.core.attributes import DWELLING, ECONOMIC, UNAVAILABLE
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool
from popweave.world.surveys.donors import Route
from popweave.world.surveys.survey import Survey
from popweave.world.surveys.templates import TEMPLATES, finish


def lend(
    routes: Mapping[str, Route], surveys: Sequence[Survey]
) -> tuple[dict[str, Route], list[Survey]]:
    """The routes with each survey replaced by the form in which it is used, and those forms.

    A form is made once, however many countries use it.
    """
    seeded = {survey.name: (survey, survey.seed) for survey in surveys if survey.seed}
    forms: dict[str, Survey] = {}
    lent = {}
    for country, route in routes.items():
        numbers, shares, borrowed = _numbers(route.surveys), {}, set[str]()
        for name, share in route.surveys.items():
            (survey, seed), number = seeded[name], numbers[name]
            form = f"{name} for {route.family}, {min(number, len(seed))}"
            if form not in forms:
                own = finish(seed, variants=False, number=number) if len(seed) > number else seed
                own = _for_family(own, route.family)
                if route.family == "dhs" and not survey.generated:
                    own = _with_dwelling(own, surveys)
                forms[form] = replace(survey, name=form, family=route.family, seed=own)
            shares[form] = share
            borrowed |= {n for n in DWELLING if not seed.has(n) or n in survey.proxies}
        lent[country] = replace(route, surveys=shares, borrowed=tuple(sorted(borrowed)))
    return lent, list(forms.values())


def _numbers(shares: Mapping[str, float]) -> dict[str, int]:
    """Each survey's templates follow its share, in coarse steps so that countries share forms."""
    wanted = np.array(list(shares.values())) / sum(shares.values())
    steps = np.append(0.7 ** np.arange(20), 0)
    parts = steps[np.abs(wanted[:, None] - steps[:-1]).argmin(axis=1)]
    return dict(zip(shares, (parts * TEMPLATES).astype(int).tolist(), strict=True))


def _means(seed: Seed) -> np.ndarray:
    income, wealth = (seed.columns[name] for name in ECONOMIC.values())
    return np.maximum(income, wealth)


def _for_family(seed: Seed, family: str) -> Seed:
    """A quintile of income serves as one of wealth, and the reverse."""
    blank = seed.with_constants(**dict.fromkeys(ECONOMIC.values(), UNAVAILABLE))
    return replace(seed, columns=blank.columns | {ECONOMIC[family]: _means(seed)})


def _with_dwelling(seed: Seed, surveys: Sequence[Survey]) -> Seed:
    """What the seed lacks of the dwelling, from households as rural and as rich in other surveys.

    It only gives a region's table something to count, and is not written where there is no table.
    """
    columns = dict(seed.columns)
    for name in (name for name in DWELLING if not seed.has(name)):
        having = [s for s in surveys if s.seed and s.seed.has(name)]
        having = [survey for survey in having if survey.open] or having
        having = [survey for survey in having if name not in survey.proxies] or having
        if not having:
            continue
        heads = pool([_heads(survey.seed, name) for survey in having if survey.seed])
        table = np.zeros((12, 4))
        np.add.at(table, (heads.columns["setting"], heads.columns[name]), heads.weights)
        steps = (table + 1e-3 * table.sum(axis=0)).cumsum(axis=1)[_setting(seed)]
        # Materials share their draw, as a poor floor tends to come with a poor roof.
        points = generator(0, "dwelling", name * (name == "AGRI_OWNERSHIP")).random(len(seed))
        drawn = (steps <= points[:, None] * steps[:, -1:]).sum(axis=1)
        columns[name] = drawn.astype(np.int8)[seed.household]
    return replace(seed, columns=columns)


def _setting(seed: Seed) -> np.ndarray:
    return (seed.columns["RURAL"] * 6 + _means(seed).clip(0))[seed.starts]


def _heads(seed: Seed, name: str) -> Seed:
    columns = {"setting": _setting(seed), name: seed.columns[name][seed.starts]}
    return Seed(columns, np.ones(len(seed), dtype=np.int64), seed.weights)
