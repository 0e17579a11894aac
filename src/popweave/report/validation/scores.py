"""Equation 1 of GLOPOP-S for one country, under each of its conditions."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from popweave.core.seed import Seed
from popweave.report.validation import conditions as names
from popweave.report.validation.pairs import SCORED, Pairs, pair_shares, squared_error
from popweave.report.validation.samples import by_region, halves, join, true_households
from popweave.report.validation.withhold import Withheld
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.targets import persons
from popweave.world.surveys.survey import Survey

Row = dict[str, Any]
# Whether each condition may use the country's own survey, and its own marginals.
_MAY_USE = {
    names.OBSERVED: (True, True),
    names.SURVEY: (False, True),
    names.MARGINALS: (True, False),
    names.BOTH: (False, False),
}
_NO_REGIONS = "the survey places no household in a region of this run"


def score_country(
    run: Withheld, own: Sequence[Survey], seen: Observed, enrich: float, truth: pd.DataFrame | None
) -> list[Row]:
    if run.country in seen.errors:
        return [{"note": seen.errors[run.country]}]
    own = [survey for survey in own if not survey.open] or own
    family = own[0].family
    own = [survey for survey in own if survey.sample is not None and survey.family == family]
    if not own:
        return [{"family": family, "note": "LISSY gives tables, and no households to compare with"}]
    people = persons(run.table[run.table["built"]])
    whole = by_region(own, seen.links, people)
    fitted, held = zip(*(halves(s, run.settings["seed"], enrich) for s in own), strict=True)
    half, rest = (by_region(part, seen.links, people) for part in (fitted, held))
    scores = {
        "sample": score(run, own, whole, whole, grid=False),
        "held-out": score(run, fitted, half, {c: rest[c] for c in half if c in rest}, grid=False),
    }
    if truth is not None and len(truth):
        true = true_households(truth)
        true = {code: true[code] for code in whole or true if code in true}
        scores["truth"] = score(run, own, whole, true, grid=True)
    return [{"family": family, "against": name} | r for name, rows in scores.items() for r in rows]


def score(
    run: Withheld,
    own: Sequence[Survey],
    samples: Mapping[str, Seed],
    known: Mapping[str, Seed],
    grid: bool,
) -> list[Row]:
    """A row per condition: what the surveys `own`, with these regional `samples`, make of `known`.

    A survey and the `grid` mean different things by rural. Against a survey, every condition
    gets the survey's rural shares, or that difference would drown those between the conditions.
    """
    if not known:
        return [{"note": _NO_REGIONS}]
    observed = {code: pair_shares(sample) for code, sample in samples.items()}
    rural = {
        code: (s.weights @ s.contribution("person", "RURAL", 1)) / (s.weights @ s.sizes)
        for code, s in samples.items()
        if s.has("RURAL") and not grid
    }
    rows: dict[str, Row] = {condition: {} for condition in names.CONDITIONS}
    made: dict[str, dict[str, Pairs]] = {}
    for condition, (has_survey, has_marginals) in _MAY_USE.items():
        surveys, marginals = own if has_survey else [], samples if has_marginals else {}
        route = run.route(surveys, marginals, own[0].family)
        if has_marginals and not samples:
            rows[condition]["note"] = _NO_REGIONS
        elif has_survey and not any(survey.seed for survey in own):
            rows[condition]["note"] = "the survey gives no seed, as it lacks RURAL"
        elif route is None:
            rows[condition]["note"] = "no other survey can lend a seed"
        else:
            made[condition] = run.synthesize(route, surveys, marginals, rural, list(known))
            rows[condition]["surveys"] = " ".join(route.surveys)
    if samples:
        made[names.INDEPENDENCE] = {code: observed[code].independent() for code in known}
    else:
        rows[names.INDEPENDENCE]["note"] = _NO_REGIONS
    nation = list(samples.values()) or [s.sample for s in own if s.sample is not None]
    made[names.NATIONAL] = dict.fromkeys(known, pair_shares(join(nation)))

    reference = {code: pair_shares(sample) for code, sample in known.items()}
    everything = [pairs for part in (reference, *made.values()) for pairs in part.values()]
    shared = [name for name in SCORED if all(name in pairs.attributes for pairs in everything)]
    errors = {name: squared_error(reference, pairs, shared) for name, pairs in made.items()}
    first = errors.get(names.OBSERVED)
    for condition, error in errors.items():
        rows[condition] |= {
            "error": float(f"{error:.5g}"),
            "relative": float(f"{error / first:.4g}") if first else None,
            "regions": len(known),
            "households": sum(map(len, known.values())),
            "attributes": " ".join(shared),
        }
    return [{"condition": condition} | row for condition, row in rows.items()]
