"""The folder that epydemix's `load_epydemix_population` reads."""

from pathlib import Path

import numpy as np

from popweave.core.csvfile import write_rows
from popweave.core.files import atomic, file_name
from popweave.results.ages import ages_of, class_names
from popweave.results.exports.request import Request
from popweave.results.mixing.day import Day
from popweave.results.mixing.matrices import Matrices, MatrixCounter
from popweave.results.mixing.model import SETTINGS
from popweave.results.question import Question
from popweave.results.zones.zoning import Zoning

# epydemix takes only the sources that it knows. This is the one that has single years of age.
_SOURCE = "mistry_2021"
_YEARS = range(85)


def write(request: Request) -> list[str]:
    """A location for each country, and one called `<country>__<code>` for each region or zone."""
    results, zones = request.results, request.zones
    ages = ages_of(results, request.age_column)
    day = Day.of(results, ages, request.per_day, request.who)
    codes = [region.code for region in request.regions]
    whole = Question.of(results, region=codes)
    if zones:
        parts = MatrixCounter(whole, ages, _YEARS, day, Zoning(request.regions, zones))
    else:
        parts = MatrixCounter(Question.of(results, "REGION", region=codes), ages, _YEARS, day)
    locations = []
    for counter in (MatrixCounter(whole, ages, _YEARS, day), parts):
        for group in counter.matrices():
            if not group.persons.any() or (zones and group.key == (zones.outside,)):
                continue
            names = [group.country, *(zones.names[key] if zones else key for key in group.key)]
            location = "__".join(file_name(str(name)) for name in names)
            _write_location(request.out / "data" / location, group, results.sample)
            locations.append([location, _SOURCE, round(group.persons.sum() / results.sample)])
    header = ["location", "primary_contact_source", "population"]
    write_rows(request.out / "locations.csv", header, locations)
    return []


def _write_location(folder: Path, group: Matrices, sample: float) -> None:
    """The counts are those of the whole population, also if the run is a sample."""
    # Whole numbers, as epydemix draws from them; rounding their running sum keeps the total.
    counts = np.diff(np.rint(np.cumsum(group.persons) / sample), prepend=0).astype(np.int64)
    rows = zip(class_names(_YEARS), counts, strict=True)
    write_rows(folder / "demographic/age_distribution.csv", ["group_name", "value"], rows)
    matrices = group.totals / np.where(group.persons > 0, group.persons, 1)[:, None]
    for setting, matrix in zip(SETTINGS, matrices, strict=True):
        path = folder / "contact_matrices" / _SOURCE / f"contacts_matrix_{setting}.csv"
        with atomic(path) as partial, partial.open("wb") as file:
            np.savetxt(file, matrix, "%.6g", ",")
