"""The files that `expose` writes beside its table: a GeoTIFF, a map and a chart."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd

from popweave.core import layout
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.grids.geotiff import check_geotiff_name
from popweave.results.exposure.counts import Counted
from popweave.results.exposure.layers import Layers
from popweave.results.exposure.surface import Surface
from popweave.results.exposure.table import exposure_table
from popweave.results.names import country_name
from popweave.results.options import Where
from popweave.results.question import ZONE, Question
from popweave.results.zones.zones import Zones

if TYPE_CHECKING:
    from popweave.results.exposure.atlas import Heading


@dataclass(frozen=True)
class Pictures:
    """Matplotlib is loaded only if a picture is asked for."""

    raster: PathLike | None
    map: PathLike | None
    chart: PathLike | None
    by_rate: bool
    series: bool
    title: str
    who: str

    @staticmethod
    def of(
        raster: PathLike | None,
        plot: PathLike | None,
        chart: PathLike | None,
        title: str | None,
        colour: str | None,
        where: Where,
        *,
        series: bool,
        zoned: bool,
    ) -> "Pictures":
        """The options of `expose`, checked before the work starts."""
        if series and not chart:
            plot, chart = None, plot
        if series and (raster or plot):
            cause = "shows one year; leave out `series`, and give that year's folder as the results"
            raise InputError(raster or plot, cause)
        if colour not in (None, "persons", "rate"):
            raise InputError("colour", f"{colour!r} is neither 'persons' nor 'rate'")
        if colour and not plot:
            raise InputError("colour", "is for a map, so it needs `plot` (or --map)")
        if colour == "rate" and not zoned:
            raise InputError("colour", "rates are those of zones, so it needs `zones` (or --zones)")
        if title and not (plot or chart):
            raise InputError("title", "is for a picture, so it needs `plot` (or --map) or `chart`")
        if raster:
            check_geotiff_name(raster)
        for path in filter(None, [plot, chart]):
            from popweave.results.plots import check_picture

            check_picture(path)
        who = ", ".join(f"{name} {value}" for name, value in dict(where or {}).items())
        by_rate = zoned and colour != "persons"
        return Pictures(raster, plot, chart, by_rate, series, title or "Who is exposed", who)

    @property
    def need_cells(self) -> bool:
        return bool(self.raster or (self.map and not self.by_rate))

    def write_maps(
        self,
        question: Question,
        counted: list[Counted],
        layers: Layers,
        zones: Zones | None,
        surface: Surface | None,
    ) -> None:
        if surface and self.raster:
            surface.write(self.raster)
        if not self.map:
            return
        from popweave.results.exposure.maps import draw_cells, draw_rates

        countries = sorted({part.region.country for part in counted})
        borders, heading = _borders(question, countries), self._heading(question, countries)
        if zones and self.by_rate:
            rates = exposure_table(counted, layers, [ZONE], zones)
            draw_rates(rates, layers, zones, borders, heading, self.map)
        elif surface:
            draw_cells(surface, layers, borders, heading, self.map)

    def write_chart(
        self, question: Question, table: pd.DataFrame, keys: list[str], countries: list[str]
    ) -> None:
        """Its groups are those of `by`. Without any, a single year shows its zones or regions."""
        if self.chart:
            from popweave.results.exposure.chart import draw_chart

            groups = question.by or ([] if self.series else keys[-1:])
            draw_chart(table, groups, question, self._heading(question, countries), self.chart)

    def _heading(self, question: Question, countries: list[str]) -> "Heading":
        from popweave.results.exposure.atlas import Heading

        places = some(filter(None, map(country_name, countries)), 3)
        if len(question.regions) < len(question.results.select(countries or None)):
            places += f" (only {some([region.code for region in question.regions], 3)})"
        when = "" if self.series else period_of(question)
        return Heading(self.title, ", ".join(filter(None, [places, when, self.who])))


def period_of(question: Question) -> str:
    """The year of the people, with its scenario; empty if the run does not say."""
    first = question.results.regions.iloc[0]
    year, scenario = first.get("year"), first.get("scenario")
    if pd.isna(year):
        return ""
    sample = question.results.sample
    people = f"a {100 * sample:g}% sample of the population" if sample < 1 else "population"
    return f"{people} of {year:.0f}" + (f" (scenario {scenario})" if scenario else "")


def _borders(question: Question, countries: list[str]) -> gpd.GeoSeries | None:
    """The regions of these countries, by country. The years of a series use their run's."""
    folder = question.results.folder.resolve()
    for path in filter(
        Path.is_file, [folder / layout.BOUNDARIES, folder.parent / layout.BOUNDARIES]
    ):
        regions = gpd.read_parquet(path, filters=[("country", "in", countries or [""])])
        return (gpd.read_parquet(path) if regions.empty else regions).set_index("country").geometry
    return None
