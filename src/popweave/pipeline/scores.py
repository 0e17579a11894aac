"""The jobs that say how far to trust imputed marginals."""

import json
from pathlib import Path

import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.marginals.heldout import RAKED, interval, score
from popweave.marginals.shares import normalise
from popweave.pipeline import store


def score_imputation(
    regions: PathLike, observed: PathLike, method: str, errors: PathLike, margins: PathLike
) -> None:
    scores = score(store.load(regions), store.load(observed).shares, method)
    write_csv(errors, scores.errors)
    store.save(margins, scores.margins)


def bound_imputed(
    marginals: PathLike, plan: PathLike, margins: PathLike, method: str, out: PathLike
) -> None:
    """Each imputed share with its 90% interval, which is empty if no country could be held out."""
    planned, known = json.loads(Path(plan).read_bytes()), store.load(margins)
    rows = pd.read_parquet(marginals).query("origin == 'imputed'")
    rows["family"] = [
        planned["routes"][planned["regions"][code]]["family"] for code in rows["region"]
    ]
    parts = [pd.DataFrame(columns=["region", "attribute", "category", "share", "low", "high"])]
    for (family, attribute, raked), own in rows.groupby(["family", "attribute", "national"]):
        shares = normalise(own.pivot(index="region", columns="category", values="count")).dropna()
        columns = {"share": shares}
        if (margin := known.get((family, attribute, method + RAKED * bool(raked)))) is not None:
            columns["low"], columns["high"] = interval(shares, margin)
        long = pd.DataFrame({name: table.stack() for name, table in columns.items()}).round(5)
        parts.append(
            long.rename_axis(["region", "category"]).reset_index().assign(attribute=attribute)
        )
    write_csv(out, pd.concat(parts).sort_values(["region", "attribute", "category"]))
