"""The jobs that validate each country that has a survey."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from popweave.config.inputs import NationalTable
from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.report.validation import conditions as names
from popweave.report.validation.scores import Row, score_country
from popweave.report.validation.withhold import Withheld, without
from popweave.workflow.jobs.anchors import load_anchors
from popweave.world.marginals.national import read_national
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.targets import Rules
from popweave.world.surveys.survey import Survey


def validate_country(
    country: str,
    *,
    regions: PathLike,
    surveys: Sequence[PathLike],
    observed: PathLike,
    anchors: Sequence[PathLike] = (),
    truth: PathLike | None,
    config: Mapping[str, Any],
    out: PathLike,
) -> None:
    """Store the country's rows of `validation.csv`. `config` has the keys that a fit depends on."""
    table, seen = pd.read_parquet(regions), store.load(observed, Observed)
    table["built"] &= table["country"] == country
    own, lenders = [], []
    for survey in (store.load(path, Survey) for path in surveys):
        if survey.country == country:
            own.append(survey)
        else:  # without the records, of which all countries' would not fit in memory
            lenders.append(
                replace(survey, sample=None, place=None, counts=survey.counts[:0].copy())
            )
    national = read_national(
        [NationalTable(**spec) for spec in config["national"]], config["base_year"]
    )
    codes = list(table.index[table["built"]])
    if known := load_anchors(anchors):  # the regional indicators may come from the withheld survey
        known = replace(known, regional=known.regional.drop(codes, errors="ignore"))
    run = Withheld(
        country,
        table,
        lenders,
        without(seen, table.index[table["country"] == country]),
        config["imputation"],
        Rules(national, config["importance"], config["reconcile"], anchors=known),
        {key: config[key] for key in ("seed", "fit")},
    )
    true = pd.read_parquet(truth, filters=[("REGION", "in", codes)]) if truth and codes else None
    rows = score_country(run, own, seen, config["enrich"], true)
    store.save(out, [{"country": country} | row for row in rows])


def gather_validation(countries: Sequence[PathLike], out: PathLike) -> None:
    rows = [row for path in countries for row in store.load(path, list[Row])]
    rows = rows or [{"note": "no country of this run has a survey of its own"}]
    frame = pd.DataFrame(rows, columns=names.COLUMNS)
    write_csv(out, frame.astype({"regions": "Int64", "households": "Int64"}))
