"""The sources that hold records of households and persons."""

import os
from zipfile import is_zipfile

from popweave.core.errors import some
from popweave.workflow.sources.regions import QUICK_BYTES
from popweave.workflow.sources.source import Checking, Input, Lines, Source


def _survey(entry: Input, checking: Checking) -> Lines:
    from popweave.world.surveys.describe import check_mapping, describe_survey, without_seed
    from popweave.world.surveys.totals import survey_regions

    # An archive would have to be unpacked, and a run may have a hundred.
    small = sum(map(os.path.getsize, entry.files)) < QUICK_BYTES
    if checking.thorough:
        checking.surveys[entry.name] = survey = without_seed(entry.name, entry.spec)
        regions = None if entry.spec.own_regions else checking.regions
        yield from describe_survey(survey, entry.spec, regions)
        if entry.spec.own_regions:
            checking.surveyed.append(survey_regions(survey))
    elif small and not any(map(is_zipfile, entry.files)):
        check_mapping(entry.spec)


def _areas(entry: Input, checking: Checking) -> Lines:
    import pandas as pd

    from popweave.areas.describe import describe_areas
    from popweave.areas.prepare import prepare
    from popweave.controls.sources import Sources
    from popweave.fit.engine import Settings

    config = checking.config
    prepared = prepare(entry.spec, Sources(), Settings(**config.fit.model_dump()))
    zones = [zone for task in prepared.tasks for zone in task.zones]
    checking.zones = pd.DataFrame({"country": entry.spec.country}, zones)
    checking.seed = getattr(getattr(prepared.method, "templates", None), "written", None)
    yield from describe_areas(prepared, config.regions)


def _attributes(entry: Input, checking: Checking) -> Lines:
    from popweave.derive.attributes.regression import learn_all

    config = checking.config
    for model in learn_all(entry.spec, config.sample, own_columns=bool(config.areas)):
        answers = some(model.labels) or "a number"
        yield f"{model.name} ({answers}), from {some(p.name for p in model.predictors)}"


WITH_REGIONS = Source(
    "surveys.*",
    "A survey's households and their members, and its regions",
    describe=_survey,
    used=lambda entry, config: entry.spec.own_regions,
)
SOURCES = [
    Source(
        "surveys.*",
        "A survey's households and their members",
        describe=_survey,
        used=lambda entry, config: not entry.spec.own_regions,
    ),
    Source("areas", "Your own zones, with their tables and seed", describe=_areas, slow=True),
    Source("attributes", "A survey with a new attribute", describe=_attributes, slow=True),
]
