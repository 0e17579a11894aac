"""`export`: a run as the input files of a transport or epidemic model."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.files.output.summary import Selection
from popweave.results.activities import Who
from popweave.results.exports.request import Request
from popweave.results.folder import Results
from popweave.results.mixing.day import PerDay
from popweave.results.zones.zones import GivenZones, Zones

# Each format is a module with a function `write`. These are the options that only some take.
_OPTIONS = {
    "activitysim": (),
    "matsim": ("crs",),
    "starsim": ("per_day", "seed"),
    "epydemix": ("per_day",),
}


def export(
    results: PathLike,
    format: str,
    out: PathLike,
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    rename: Mapping[str, str] | None = None,
    crs: str | None = None,
    *,
    zones: GivenZones = None,
    id_column: str | None = None,
    who: Who = None,
    per_day: PerDay = None,
    seed: int | None = None,
) -> list[str]:
    """Write the files that a model loads, and give the columns that it reads and the run lacks.

    Args:
        results: The run's folder.
        format: "activitysim", "matsim", "starsim" or "epydemix".
        out: The folder to write to.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes.
        rename: The model's names for columns of the run, such as `{"AGEP": "age"}`.
        crs: The coordinate system of MATSim's network. By default the local UTM zone.
        zones: Polygons that are the model's zones, in place of the run's regions.
        id_column: The column that names the zones.
        who: For your own seed, who the "workers", "pupils" and "students" are, each as in `where`.
        per_day: For Starsim and epydemix, the mean contacts a day: in all, or by setting.
        seed: For Starsim, the seed of the network.

    Example:
        >>> popweave.export("results/demo", "activitysim", "activitysim", region="XAGr101")
        >>> popweave.export("results/demo", "epydemix", "epydemix", country="XAG", per_day=12)
    """
    results = Results.of(results)
    regions = results.select(country, region)
    if format not in _OPTIONS:
        raise InputError("format", f"{format!r} is not known{suggest(str(format), _OPTIONS)}")
    for option, given in (("crs", crs or None), ("per_day", per_day), ("seed", seed)):
        if given is not None and option not in _OPTIONS[format]:
            takers = " and ".join(name for name in _OPTIONS if option in _OPTIONS[name])
            raise InputError(option, f"is for {takers}, and does not apply to {format}")
    for name in (name for name in rename or () if name not in results.schema.names):
        cause = f"the run has no column {name!r}{suggest(name, results.schema.names)}"
        raise InputError("rename", cause)
    request = Request(
        results=results,
        regions=regions,
        out=Path(out),
        labels=labels,
        rename=rename or {},
        crs=crs,
        zones=Zones.of(zones, id_column),
        who=who,
        per_day=per_day,
        seed=seed or 0,
    )
    return list(import_module(f"popweave.results.exports.{format}").write(request))
