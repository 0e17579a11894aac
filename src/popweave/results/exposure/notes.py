"""What an exposure's gap between rich and poor rests on, in words."""

from collections.abc import Iterator, Sequence

from popweave.core.attributes import DOLLARS
from popweave.core.errors import some
from popweave.files.output.parquet import read_metadata
from popweave.files.output.summary import Region
from popweave.place.cell_lists import cell_file, cell_lists
from popweave.results.question import Question

_SORTED_BY = {
    "": "within a region's urban or rural part, all kinds of household are spread alike. "
    "So these counts cannot show that the poor live nearer the hazard",
    "density": "the gap between rich and poor rests on the region and on density, as denser cells "
    "are taken to be richer. Only a poverty map can show that the poor live nearer the hazard",
    "place.wealth": "the gap between rich and poor rests on the region and on the index "
    "`place.wealth`, and shows nothing finer than that does",
    "poverty_map": "the gap between rich and poor rests on `poverty_map`, and shows nothing finer "
    "than its districts",
}
_DOLLARS = {
    "consumption": "dollars are consumption",
    "income": "dollars are income",
    "predicted": "dollars are predicted, as there is no survey",
    "scenario": "dollars are a scenario, and no forecast",
}


def sorting_notes(regions: Sequence[Region]) -> Iterator[str]:
    """For regions whose people are on cells."""
    countries: dict[str, set[str]] = {}
    if regions and not cell_file(regions[0]).is_file():  # format 1, which sorted by nothing
        countries[""] = {region.country for region in regions}
    elif regions:
        for listed in cell_lists(regions):
            countries.setdefault(listed.sorted_by, set()).add(listed.region.country)
    for basis, codes in sorted(countries.items()):
        yield f"In {some(sorted(codes))}, {_SORTED_BY[basis]}."


def dollar_notes(question: Question, regions: Sequence[Region]) -> Iterator[str]:
    """For a question that asks about DOLLARS."""
    countries: dict[str, set[str]] = {}
    for region in regions if DOLLARS in (*question.by, *question.where) else ():
        about = read_metadata(region.households).get("money", {})
        for mark in _DOLLARS.keys() & {about.get("welfare"), about.get("basis")}:
            countries.setdefault(mark, set()).add(region.country)
    for mark, codes in sorted(countries.items()):
        yield f"In {some(sorted(codes))}, {_DOLLARS[mark]}."
