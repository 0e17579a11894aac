"""The sources that hold records of households and persons."""

import os
from zipfile import is_zipfile

from popweave.core.errors import some
from popweave.workflow.sources.regions import QUICK_BYTES
from popweave.workflow.sources.source import Checking, Input, Lines, Source


def _survey(entry: Input, checking: Checking) -> Lines:
    from popweave.world.surveys.describe import check_mapping, describe_survey

    # An archive would have to be unpacked, and a run may have a hundred.
    small = sum(map(os.path.getsize, entry.files)) < QUICK_BYTES
    if checking.thorough:
        yield from describe_survey(entry.name, entry.spec, checking.regions)
    elif small and not any(map(is_zipfile, entry.files)):
        check_mapping(entry.spec)


def _areas(entry: Input, checking: Checking) -> Lines:
    from popweave.areas.describe import describe_areas
    from popweave.fit.engine import Settings

    config = checking.config
    yield from describe_areas(entry.spec, Settings(**config.fit.model_dump()), config.regions)


def _attributes(entry: Input, checking: Checking) -> Lines:
    from popweave.derive.attributes.regression import learn_all

    config = checking.config
    for model in learn_all(entry.spec, config.sample, own_columns=bool(config.areas)):
        answers = some(model.labels) or "a number"
        yield f"{model.name} ({answers}), from {some(p.name for p in model.predictors)}"


SOURCES = [
    Source("surveys.*", "A survey's households and their members", describe=_survey),
    Source("areas", "Your own zones, with their tables and seed", describe=_areas, slow=True),
    Source("attributes", "A survey with a new attribute", describe=_attributes, slow=True),
]
