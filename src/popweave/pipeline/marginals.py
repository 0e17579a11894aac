"""The jobs that observe and impute marginals, for all regions whichever of them are built."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd

from popweave.config.inputs import RegionalTable
from popweave.core.csvfile import write_rows
from popweave.core.files import PathLike
from popweave.marginals.impute import impute
from popweave.marginals.observed import observe
from popweave.pipeline import store
from popweave.regions.names import Crosswalk


def observe_marginals(
    *,
    regions: PathLike,
    shapes: PathLike | None,
    surveys: Sequence[PathLike],
    published: Mapping[str, Mapping[str, Sequence[dict[str, Any]]]],
    crosswalks: Mapping[str, Crosswalk],
    out: PathLike,
    codes: PathLike,
) -> None:
    """Steps 5 and 6. `codes` lists the region codes that some inputs have and others lack."""
    table = store.load(regions)
    specs = {
        family: {
            name: [RegionalTable(**spec) for spec in listed] for name, listed in tables.items()
        }
        for family, tables in published.items()
    }
    boundaries = gpd.read_parquet(shapes) if shapes else None
    drafts = Path(codes).with_name("crosswalks")
    observed = observe(table, boundaries, specs, list(map(store.load, surveys)), crosswalks, drafts)
    issues = table.loc[table["issue"] != "", "issue"].to_dict()
    for file, unknown in observed.unknown.items():
        issues |= {
            c: f"is in {file} and is no region of this run" for c in unknown if c not in issues
        }
    write_rows(codes, ["region", "issue"], sorted(issues.items()))
    store.save(out, observed)


def impute_marginals(regions: PathLike, observed: PathLike, method: str, out: PathLike) -> None:
    """Step 7."""
    store.save(out, impute(store.load(regions), store.load(observed).shares, method))
