"""The jobs that read one survey, and that write its job for LISSY."""

import logging
from collections.abc import Callable

from popweave.config import inputs
from popweave.core import store
from popweave.core.errors import PopweaveError
from popweave.core.files import PathLike, atomic
from popweave.world.surveys.lissy import lissy_job
from popweave.world.surveys.survey import Survey

log = logging.getLogger(__name__)


def store_survey(
    read: Callable[[str, inputs.SurveyFiles], Survey],
    name: str,
    spec: inputs.SurveyFiles,
    out: PathLike,
) -> None:
    """A bad survey is stored with its error, so that the other countries can go on."""
    try:
        survey = read(name, spec)
    except PopweaveError as error:
        survey = Survey(name, country=spec.country, open=spec.open, error=f"survey {name}: {error}")
        log.warning(f"{survey.error} (going on without it)")
    store.save(out, survey)


def write_lissy_job(dataset: str, out: PathLike) -> None:
    with atomic(out) as partial:
        partial.write_text(lissy_job(dataset), encoding="ascii")
    log.info(f"Submit {out} to LISSY as an R job of the project LIS, and save the answer.")
