"""Names and addresses of the Global Human Settlement Layer, release 2023A, at 1 km."""

import re
from typing import Literal

from popweave.files.download.manifest import FOLDER, Source

CRS = "ESRI:54009"
TILE = 1_000_000  # metres
LEFT, TOP = -18_041_000, 9_000_000
COLUMNS, ROWS = 36, 18

_HOST = "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL"
_VERSIONS = {"POP": 1, "SMOD": 2}
_NAME = re.compile(
    r"ghsl/((GHS_(POP|SMOD)_E\d{4}_GLOBE_R2023A_54009_1000)_V(\d)_0(_R\d+_C\d+)?)\.tif"
)


def grid_path(product: Literal["POP", "SMOD"], epoch: int, tile: str = "") -> str:
    """The path of the global grid, or of a tile such as `R5_C19`."""
    stem = f"GHS_{product}_E{epoch}_GLOBE_R2023A_54009_1000_V{_VERSIONS[product]}_0"
    return f"{FOLDER}ghsl/{stem}{'_' + tile if tile else ''}.tif"


def ghsl_source(name: str) -> Source | None:
    match = _NAME.fullmatch(name)
    if not match:
        return None
    stem, product, kind, version, tile = match.groups()
    folder = f"{_HOST}/GHS_{kind}_GLOBE_R2023A/{product}/V{version}-0{'/tiles' if tile else ''}"
    return Source(
        url=f"{folder}/{stem}.zip",
        member=f"{stem}.tif",
        optional=bool(tile),
        terms="European Commission, Joint Research Centre; CC BY 4.0",
    )
