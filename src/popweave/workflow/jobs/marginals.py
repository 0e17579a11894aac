"""The jobs that observe and impute marginals for all regions, whichever of them are built."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from popweave.config.inputs import RegionalTable
from popweave.core import store
from popweave.core.csvfile import write_csv, write_rows
from popweave.core.files import PathLike
from popweave.workflow.jobs.anchors import load_anchors
from popweave.world.marginals.heldout import score
from popweave.world.marginals.impute import impute
from popweave.world.marginals.observed import Observed, observe
from popweave.world.regions.names import Crosswalk
from popweave.world.surveys.survey import Survey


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
    table, read = pd.read_parquet(regions), [store.load(path, Survey) for path in surveys]
    specs = {
        family: {
            name: [RegionalTable(**spec) for spec in listed] for name, listed in tables.items()
        }
        for family, tables in published.items()
    }
    boundaries = gpd.read_parquet(shapes) if shapes else None
    drafts = Path(codes).with_name("crosswalks")
    observed = observe(table, boundaries, specs, read, crosswalks, drafts)
    issues = table.loc[table["issue"] != "", "issue"].to_dict()
    for file, unknown in observed.unknown.items():
        issues |= {
            c: f"is in {file} and is no region of this run" for c in unknown if c not in issues
        }
    write_rows(codes, ["region", "issue"], sorted(issues.items()))
    store.save(out, observed)


def impute_marginals(
    regions: PathLike, observed: PathLike, anchors: Sequence[PathLike], method: str, out: PathLike
) -> None:
    """Step 7."""
    shares = store.load(observed, Observed).shares
    store.save(out, impute(pd.read_parquet(regions), shares, method, load_anchors(anchors)))


def score_imputation(
    regions: PathLike,
    observed: PathLike,
    anchors: Sequence[PathLike],
    method: str,
    errors: PathLike,
    margins: PathLike,
) -> None:
    shares = store.load(observed, Observed).shares
    scores = score(pd.read_parquet(regions), shares, method, load_anchors(anchors))
    write_csv(errors, scores.errors)
    store.save(margins, scores.margins)
