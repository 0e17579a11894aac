"""`export`: a run as the input files of a transport model."""

from collections.abc import Mapping
from pathlib import Path

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.summary import Selection, list_regions


def export(
    results: PathLike,
    format: str,
    out: PathLike,
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    rename: Mapping[str, str] | None = None,
    crs: str | None = None,
) -> list[str]:
    """Write the files of "activitysim" or "matsim" into the folder `out`.

    `rename` maps columns to the model's names, and `crs` is that of MATSim's network. Gives the
    columns that the model commonly reads and that the run lacks.
    """
    regions = list_regions(results, country, region)
    if format == "activitysim":
        from popweave.results.exports.activitysim import write_activitysim

        if crs:
            raise InputError("crs", "ActivitySim's files have zones, and no coordinates")
        return write_activitysim(regions, Path(out), rename or {}, labels)
    if format == "matsim":
        from popweave.results.exports.matsim import write_matsim

        return write_matsim(regions, Path(out), rename or {}, labels, crs)
    raise InputError("format", f"{format!r} is neither 'activitysim' nor 'matsim'")
