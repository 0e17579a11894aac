"""The list of all sources. To add one, declare a `Source` in the module of its stage."""

from collections.abc import Iterator

from popweave.config.schema import Config
from popweave.workflow.sources import activities, money, nations, places, regions, seeds
from popweave.workflow.sources.source import Input

# The regions come first, as the other inputs are held against them.
SOURCES = [
    seeds.WITH_REGIONS,
    *regions.SOURCES,
    *nations.ANCHORS,
    *nations.SOURCES,
    *money.SOURCES,
    *activities.SOURCES,
    *seeds.SOURCES,
    *places.SOURCES,
]


def inputs(config: Config) -> Iterator[Input]:
    """Those that a config names and its run uses, the shipped scenarios included."""
    config = config.model_copy(update={"scenarios": config.known_scenarios})
    for source in SOURCES:
        yield from source.entries(config)


def list_inputs(config: Config) -> list[dict[str, str]]:
    """Each file with its config key and what it gives, for provenance.json and the report."""
    return [
        {"key": entry.key, "about": entry.source.about, "file": file}
        for entry in inputs(config)
        for file in entry.files
    ]
