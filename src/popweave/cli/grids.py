"""Commands that work on population grids."""

import argparse
import sys

from popweave.cli.options import Commands, add_out, write_out


def add_commands(commands: Commands) -> None:
    zonal = commands.add_parser("zonal", help="sum urban and rural people per region")
    zonal.add_argument("--regions", required=True, help="polygons in any format that GDAL reads")
    zonal.add_argument("--id-column", required=True)
    zonal.add_argument("--population", required=True, nargs="+", help="people per cell")
    zonal.add_argument(
        "--settlement",
        nargs="+",
        default=[],
        help="GHS-SMOD classes; else the Degree of Urbanisation",
    )
    zonal.add_argument("--layer", help="the layer of --regions, if it has several")
    zonal.add_argument("--band", help="the band of --population, by number or name")
    zonal.add_argument("--settlement-band", help="the band of --settlement")
    add_out(zonal)
    zonal.add_argument("--snap-km", type=float, default=0, help="assign cells this far outside")
    zonal.set_defaults(action=_zonal)


def _zonal(options: argparse.Namespace) -> None:
    from popweave.core.errors import InputError
    from popweave.grids.zonal import describe_missed, zonal_sums
    from popweave.world.regions.boundaries import read_boundaries

    if not options.snap_km >= 0:
        raise InputError("--snap-km", "must be 0 or more")
    regions = read_boundaries(options.regions, options.id_column, layer=options.layer).geometry
    sums = zonal_sums(
        regions,
        options.population,
        options.settlement,
        snap_km=options.snap_km,
        band=options.band,
        settlement_band=options.settlement_band,
    )
    write_out(options, sums.regions)
    print(
        f"{sums.total - sums.unclaimed:,.0f} people in {len(regions):,} regions; see {options.out}"
    )
    if sums.missed:
        print(f"popweave: {describe_missed(sums)}; see --snap-km", file=sys.stderr)
