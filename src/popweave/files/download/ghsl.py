"""Names and addresses of the Global Human Settlement Layer at 1 km.

Release 2023A has the epochs 1975 to 2030, also in tiles. GHS-WUP 2025A goes on to 2100, without tiles.
"""

import re
from typing import Literal

from popweave.files.download.manifest import FOLDER, Source

CRS = "ESRI:54009"
TILE = 1_000_000  # metres
LEFT, TOP = -18_041_000, 9_000_000
COLUMNS, ROWS = 36, 18
FIRST_EPOCH, LAST_EPOCH, LAST_WUP_EPOCH, STEP = 1975, 2030, 2100, 5

# The 375 tiles that are published, as the R package flexurba lists them. The others are open sea.
_PUBLISHED = """
............#############...........
.......#######################......
....############.###############....
.......#######...##############.....
.......######..################.....
.##....####.#...################....
.###..#######..##################.#.
.......######..#########.###########
###.....######.#########.###########
#.#.#...#######.#.######.#.#########
#####.....#####..#.#####...#########
######....######...######...########
.#..#####.####.....####.....######..
..........####..##.##...#...######..
...#.......###.......###......###...
............#####.#....#.....##.....
........#....###.###########........
...........###############..........
""".split()  # noqa: SIM905

_HOST = "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL"
_NAME = re.compile(
    r"ghsl/(?P<stem>(?P<product>GHS_(?P<kind>POP|SMOD|WUP_POP|WUP_DEGURBA)_E\d{4}_GLOBE_"
    r"(?P<release>R202[35]A)_54009_1000)_V(?P<version>\d)_0(_R(?P<row>\d+)_C(?P<column>\d+))?)\.tif"
)


def nearest_epoch(year: int, wup: bool = False) -> int:
    last = LAST_WUP_EPOCH if wup else LAST_EPOCH
    return min(max(round(year / STEP) * STEP, FIRST_EPOCH), last)


def grid_path(
    product: Literal["POP", "SMOD"], epoch: int, tile: str = "", wup: bool = False
) -> str:
    """The path of the global grid, or of a tile such as `R5_C19`."""
    kind, release, version = str(product), "R2023A", 2 if product == "SMOD" else 1
    if wup:
        kind, release, version = "WUP_DEGURBA" if product == "SMOD" else "WUP_POP", "R2025A", 1
    stem = f"GHS_{kind}_E{epoch}_GLOBE_{release}_54009_1000_V{version}_0"
    return f"{FOLDER}ghsl/{stem}{'_' + tile if tile else ''}.tif"


def ghsl_source(name: str) -> Source | None:
    if not (named := _NAME.fullmatch(name)):
        return None
    folder = "GHS_{kind}_GLOBE_{release}/{product}/V{version}-0".format_map(named.groupdict())
    return Source(
        url=f"{_HOST}/{folder}{'/tiles' if named['row'] else ''}/{named['stem']}.zip",
        member=f"{named['stem']}.tif",
        terms="European Commission, Joint Research Centre; CC BY 4.0",
    )


def is_tile(name: str) -> bool:
    return bool((named := _NAME.fullmatch(name)) and named["row"])


def is_open_sea(name: str, source: Source) -> bool:
    """Whether this is a tile that GHSL does not publish, and the user has no address for."""
    named = _NAME.fullmatch(name)
    if not named or not named["row"] or source != ghsl_source(name):
        return False
    row, column = int(named["row"]), int(named["column"])
    return not (1 <= row <= ROWS and _PUBLISHED[row - 1][column - 1 : column] == "#")
