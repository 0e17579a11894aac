"""The schools and workplaces that `place` gave to persons."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pyproj import CRS

from popweave.core import layout
from popweave.core.csvfile import unescape
from popweave.core.settled import check_unchanged
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import Region
from popweave.place.geometry import transform
from popweave.results.folder import Results

if TYPE_CHECKING:
    from popweave.results.zones.zones import Zones


@dataclass(frozen=True)
class Sites:
    """A run's "schools" or "workplaces". `table` has their id, lon, lat, and more."""

    kind: str
    table: pd.DataFrame

    def of_persons(self, region: Region) -> np.ndarray:
        """Each person's site as a row of `table`, or -1."""
        parts = read_households(region.households, [])
        sizes = np.concatenate([part.sizes.repeat(part.copies) for part in parts])
        sites = np.full(sizes.sum(), -1, np.int32)
        attending = pd.read_parquet(
            region.results / layout.SITES[self.kind][1], filters=[("REGION", "==", region.code)]
        )
        rows = (np.cumsum(sizes) - sizes)[attending["HID"] - 1] + attending["MEMBER"] - 1
        sites[rows] = pd.Index(self.table["id"]).get_indexer(attending["SITE"])
        return sites

    def points(self, crs: CRS) -> np.ndarray:
        """A row for each site, and a last one for -1. NaN stands for no coordinates."""
        degrees = self.table[["lon", "lat"]].to_numpy(float)
        return np.vstack([transform(degrees, CRS.from_epsg(4326), crs), [np.nan, np.nan]])

    def in_zones(self, zones: "Zones") -> np.ndarray:
        """The zone of each of `points`."""
        degrees = CRS.from_epsg(4326)
        return zones.of_points(self.points(degrees), degrees)


def assigned_sites(results: Results) -> dict[str, Sites]:
    """The kinds of site that the run has."""
    found = {}
    for kind, (listing, attendance) in layout.SITES.items():
        if (path := results.folder / listing).is_file():
            for name in (listing, attendance):
                check_unchanged(results, name, f"assign_{kind}")
            found[kind] = Sites(
                kind, pd.read_csv(path, converters={"id": unescape, "name": unescape})
            )
    return found
