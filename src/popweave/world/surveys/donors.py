"""Step 3: each country's route, which is its survey family, its seed and its SOURCE."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.core.attributes import ECONOMIC
from popweave.world.regions.nearest import DONORS, nearest_countries
from popweave.world.surveys.families import choose_family
from popweave.world.surveys.survey import Survey

REACH = 0.1
_MIDDLE = 0.65  # the HDI of a survey of no country, such as the World Bank's of middle income
_LEAST = 0.15  # of the largest share; the templates of a lesser survey would hardly be used


@dataclass(frozen=True)
class Route:
    """`surveys` are pooled into the seed, each with its share of the weight.

    Even a country's own seed may have some attributes that are `borrowed`.
    """

    family: str
    source: int
    seed_origin: str
    surveys: dict[str, float]
    borrowed: tuple[str, ...] = ()


def choose_route(
    country: str,
    countries: pd.DataFrame,
    surveys: Sequence[Survey],
    observed: Mapping[str, Mapping[str, int]],
) -> Route | None:
    """The best route that the data allow, or None if no survey can give a seed.

    `observed` has, per family and country, the number of regional tables from DHS or LIS.
    """
    usable = [survey for survey in surveys if survey.seed is not None]
    own = [survey for survey in usable if survey.country == country]
    own = [survey for survey in own if _licensed(survey)] or own
    families = sorted({survey.family for survey in own or usable})
    if not families:
        return None
    if own and all(survey.seed_only or not survey.weighted for survey in own):
        # A mere seed must not cost its country the tables of the other family.
        families = [f for f in sorted(observed) if country in observed[f]] or families
        families = sorted({survey.family for survey in own} & set(families)) or families
    family = choose_family(country, families, countries, usable, observed)
    has_marginals = country in observed.get(family, ())
    own = [survey for survey in own if survey.family == family] or own
    if own and _licensed(own[0]) and own[0].official and own[0].family == family:
        source = 5 if family == "dhs" else 1 if has_marginals else 2
    else:
        source = 6 if family == "dhs" else 3 if has_marginals else 4
    if own:
        return Route(family, source, _origin(own, "own"), _equal_shares(_fullest(own)))

    lenders = _fullest([s for s in usable if s.family == family or (s.open and not s.generated)])
    licensed = [survey for survey in lenders if _licensed(survey)]
    donors = nearest_countries(country, {str(s.country) for s in licensed}, countries).index
    shares = _equal_shares([survey for survey in licensed if survey.country in donors])
    rest = [survey for survey in lenders if survey.open and not survey.generated]
    rest = rest if rest or shares else lenders
    # One foreign survey does worse than the pool, which therefore takes the place of absent donors.
    if rest and len(donors) < DONORS:
        pooled = stand_in(rest, country, countries["hdi"])
        scale = (DONORS - len(donors)) / sum(pooled.values()) if shares else 1
        shares |= {name: share * scale for name, share in pooled.items()}
    return Route(family, source, "donors" if len(donors) else _origin(rest, "stand-in"), shares)


def stand_in(
    surveys: Sequence[Survey], country: str, hdi: pd.Series, reach: float = REACH
) -> dict[str, float]:
    """Shares of the open surveys, which fall by a factor of e with each `reach` of a gap in HDI.

    `benchmarks/borrowing.py` compares this pool with others.
    """
    shares = pd.Series(_equal_shares(surveys))
    theirs = hdi.reindex([s.country or "" for s in surveys]).set_axis([s.name for s in surveys])
    if theirs.isna().all() or pd.isna(own := hdi.get(country)):
        return {str(name): share for name, share in shares.items()}
    shares *= np.exp(-(theirs.fillna(_MIDDLE) - own).abs() / reach)
    shares = (shares / shares.max()).round(2)
    return {str(name): share for name, share in shares[shares >= _LEAST].items()}


def _fullest(surveys: Sequence[Survey]) -> list[Survey]:
    """A pool has only what all its surveys have, so one without education or means stays out."""

    def known(survey: Survey) -> int:
        assert survey.seed is not None
        return survey.seed.has("EDUC") + any(map(survey.seed.has, ECONOMIC.values()))

    counts = list(map(known, surveys))
    return [survey for survey, count in zip(surveys, counts, strict=True) if count == max(counts)]


def _licensed(survey: Survey) -> bool:
    return not (survey.open or survey.generated)


def _origin(surveys: Sequence[Survey], otherwise: str) -> str:
    return "generated" if all(survey.generated for survey in surveys) else otherwise


def _equal_shares(surveys: Sequence[Survey]) -> dict[str, float]:
    """Each country weighs the same, however large it is and however many surveys it has."""
    of = {survey.name: survey.country or survey.name for survey in surveys}
    return {name: 1 / list(of.values()).count(of[name]) for name in sorted(of)}
