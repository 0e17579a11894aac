"""The job that compares each built country with its statistics."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import built_regions
from popweave.report.validation.realism import COLUMNS, Headcount, measure
from popweave.workflow.jobs.anchors import load_anchors
from popweave.world.regions.countries import nations


def measure_realism(
    *,
    built: PathLike,
    regions: PathLike,
    marginals: PathLike,
    anchors: Sequence[PathLike],
    year: int,
    out: PathLike,
) -> None:
    """Only a whole country in the anchors' year is compared with them."""
    table, known = pd.read_parquet(regions), load_anchors(anchors)
    nation = nations(table[table["built"]])
    listed = built_regions(Path(built).parent)
    whose = {own.code: nation.get(own.code, own.country) for own in listed}
    targets = pd.read_parquet(marginals).drop_duplicates(["region", "attribute"])
    targets["imputed"] = targets["origin"] == "imputed"
    usual = targets.groupby([targets["region"].map(whose), "attribute"])[
        ["national", "imputed"]
    ].mean()
    parts = []
    for country, own in groupby(
        sorted(listed, key=lambda r: whose[r.code]), lambda r: whose[r.code]
    ):
        census, regions_built = Headcount(), list(own)
        for region in regions_built:
            census.add(region.code, read_households(region.households))
        if census.persons.any():
            flags = usual.loc[country] > 0.5
            raked = [*flags.index[flags["national"]], *"imputed " + flags.index[flags["imputed"]]]
            whole = len(regions_built) == (nation == country).sum()
            fitting = known if known and known.year == year and whole else None
            parts.append(measure(country, census, fitting, raked))
    write_csv(out, pd.concat(parts).round(5) if parts else pd.DataFrame(columns=COLUMNS))
