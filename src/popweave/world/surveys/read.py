"""Steps 1 and 2: a survey of the config, as a `Survey` with a seed."""

import logging
from dataclasses import replace

from popweave.config import inputs
from popweave.world.surveys.listing import read_listing
from popweave.world.surveys.microdata import read_microdata
from popweave.world.surveys.survey import Survey
from popweave.world.surveys.templates import finish, make_seed

log = logging.getLogger(__name__)


def read_survey(name: str, spec: inputs.SurveyFiles, enrich: float) -> Survey:
    survey = (read_listing if spec.format == "lissy" else read_microdata)(name, spec)
    if survey.sample is not None:
        survey = replace(survey, seed=make_seed(survey.sample, enrich))
    elif survey.seed is not None:
        survey = replace(survey, seed=finish(survey.seed, variants=enrich > 0))
    for note in survey.notes:
        log.info(f"{name}: {note}")
    return replace(survey, seed_only=survey.seed_only or spec.seed_only)
