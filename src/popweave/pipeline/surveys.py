"""The job that reads one survey."""

import logging

from popweave.config import inputs
from popweave.core.errors import PopweaveError
from popweave.core.files import PathLike
from popweave.pipeline import store
from popweave.surveys.read import read_survey
from popweave.surveys.survey import Survey

log = logging.getLogger(__name__)


def store_survey(name: str, spec: inputs.Survey, enrich: float, out: PathLike) -> None:
    """A bad survey is stored with its error, so that the other countries can go on."""
    try:
        survey = read_survey(name, spec, enrich)
    except PopweaveError as error:
        survey = Survey(name, country=spec.country, open=spec.open, error=f"survey {name}: {error}")
        log.warning(f"{survey.error} (going on without it)")
    store.save(out, survey)
