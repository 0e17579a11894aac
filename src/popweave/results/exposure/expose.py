"""`expose`: who lives where a raster exceeds a threshold, or inside polygons."""

from contextlib import ExitStack

import pandas as pd
import rasterio
from threadpoolctl import threadpool_limits

from popweave.core.files import PathLike
from popweave.core.guesses import guesses_said_once
from popweave.files.output.summary import Selection
from popweave.grids.rasters import Band
from popweave.results.exposure.counts import count_exposed
from popweave.results.exposure.damage import GivenCurve, read_curve
from popweave.results.exposure.hazards import (
    Hazards,
    Numbers,
    Reading,
    Water,
    numbers,
    open_hazards,
)
from popweave.results.exposure.layers import Layers
from popweave.results.exposure.notes import dollar_notes, sorting_notes
from popweave.results.exposure.pictures import Pictures
from popweave.results.exposure.surface import Surface
from popweave.results.exposure.table import OWN_COLUMNS, annual_note, check_coverage, exposure_table
from popweave.results.folder import Results
from popweave.results.options import Cut, Where
from popweave.results.question import ZONE, Columns, Question, column_list, over_series
from popweave.results.zones.zones import GivenZones, Zones

_CACHE = 200 * 2**20  # bytes; one row of 512-pixel tiles around the planet at 1 km, twice


@guesses_said_once()
def expose(
    results: PathLike,
    hazard: Hazards,
    above: Numbers = 0,
    by: Columns = (),
    ignore: Numbers = (),
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    *,
    uncovered: Numbers = (),
    accept: Numbers = (),
    water: Water = None,
    band: Band = None,
    layer: str | None = None,
    column: str | None = None,
    where: Where = None,
    cut: Cut = None,
    zones: GivenZones = None,
    id_column: str | None = None,
    series: bool = False,
    return_periods: Numbers | None = None,
    curve: GivenCurve = None,
    raster: PathLike | None = None,
    plot: PathLike | None = None,
    chart: PathLike | None = None,
    title: str | None = None,
    colour: str | None = None,
) -> pd.DataFrame:
    """Count who lives under a hazard, such as a flood.

    The table has `hazard`, `above`, REGION, the columns `by`, and the `persons` and `households`
    who live where the hazard exceeds `above`, or inside its polygons. The group's other persons are
    `dry`, or `uncovered` where the map says nothing. `rate` is the exposed share of those whom it
    covers. Regions far from every hazard and zone have no rows. `attrs["totals"]` has the same
    figures by country, and `attrs["notes"]` says what they rest on.

    Args:
        results: The run's folder.
        hazard: A raster or polygons; or several, as a list or as a dict by name. A raster is a
            file, a folder of tiles, an open rasterio data set or an xarray array.
        above: One or more thresholds, in the hazard's own unit.
        by: The columns to count by. If they name ZONE, the rows are not split by REGION.
        ignore: A raster's values that mean no hazard; "nodata" is the declared one.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes, and the names of countries and regions.
        uncovered: A raster's values that mean unknown.
        accept: A raster's values that look like marks, and are true.
        water: Permanent water, on which nobody lives: the hazard's values for it, or a mask, which
            is polygons or a raster that is above 0 on water.
        band: One band of the rasters. By default each band is a hazard.
        layer: The layer of a hazard's polygons, if the file has several.
        column: The polygons' column of numbers, to which `above` and `curve` apply.
        where: Only the persons who match, and the households that have such a member.
        cut: The edges of classes, for numbers in `by`.
        zones: Polygons to count by, as a file or a GeoDataFrame. They add the column ZONE, which is
            "" outside them.
        id_column: The column that names the zones. By default the index, or the row's number.
        series: Ask every year of the series, and add `scenario` and `year`.
        return_periods: The years of each hazard, in their order. They add rows with the `hazard`
            "annual", which have what is expected in a year.
        curve: A table of `depth` and of `damage` per household. It adds the column `damage`.
        raster: A GeoTIFF to write, of the exposed persons in each cell.
        plot: A .png, .pdf or .svg file to draw the map in. For a series it gets the chart.
        chart: Such a file for a chart of the groups, or of the years of a series.
        title: The title of the map and of the chart.
        colour: What the map shows: the exposed "persons" of each cell, or the "rate" of each zone,
            which is the default with zones.

    Example:
        >>> popweave.expose("results/demo", "flood.tif", above=0.1, where={"AGE_YEARS": "0-14"})
        >>> popweave.expose("results/demo", "flood.tif", zones="districts.gpkg", id_column="code")
    """
    districts = Zones.of(zones, id_column)
    pictures = Pictures.of(
        raster, plot, chart, title, colour, where, series=series, zoned=bool(districts)
    )
    damage = read_curve(curve)
    reading = Reading.of(above, ignore, uncovered, accept, band, layer, column, water, damage)
    periods = [] if return_periods is None else numbers(return_periods, "return_periods")
    groups = [name for name in column_list(by) if not (districts and name == ZONE)]
    areas = ["REGION"] if groups == column_list(by) else []
    keys = list(dict.fromkeys([*areas, *([ZONE] if districts else []), *groups]))
    questions: list[Question] = []
    nations: list[pd.DataFrame] = []
    expected: list[bool] = []
    notes = [annual_note(periods)] if periods else []

    @over_series
    def count(folder: PathLike, series: bool = False) -> pd.DataFrame:
        question = Question.of(
            folder, groups, country, region, labels, where=where, cut=cut, taken=OWN_COLUMNS
        )
        surface = Surface(layers.items) if pictures.need_cells else None
        counted, in_cells = count_exposed(
            question, layers, districts, surface.add if surface else None
        )
        for opened in layers.hazards:
            opened.check()
        check_coverage(counted, layers)
        pictures.write_maps(question, counted, layers, districts, surface)
        questions.append(question)
        nations.append(exposure_table(counted, layers, ["COUNTRY"]))
        reached = [part.region for part in counted]
        if in_cells:
            notes.extend(sorting_notes(reached))
        notes.extend([*dollar_notes(question, reached), *question.results.sample_notes])
        expected.append(in_cells)
        return question.finish(exposure_table(counted, layers, keys, districts))

    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE))
        stack.enter_context(threadpool_limits(1))
        layers = Layers(open_hazards(stack, hazard, reading), bool(damage), periods)
        table = count(results, series=series)
    totals = nations[0]
    if series:
        years = list(Results.of(results).years)
        totals = pd.concat(nations, keys=years, names=["scenario", "year"]).reset_index(
            level=[0, 1]
        )
    pictures.write_chart(questions[0], table, keys, sorted(set(totals["COUNTRY"])))
    table.attrs = {"expected": any(expected), "notes": list(dict.fromkeys(notes))}
    table.attrs["totals"] = totals.astype(object).where(totals.notna(), None).to_dict("records")
    return table
