"""The job that writes the report."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from popweave.core import store
from popweave.core.attributes import DOLLARS
from popweave.core.files import PathLike, atomic
from popweave.files.download.manifest import FOLDER
from popweave.files.output.parquet import read_metadata
from popweave.report import sections
from popweave.report.atlas import draw_map
from popweave.report.distrust import Evidence, find_faults
from popweave.report.population import describe_population
from popweave.report.regions import describe_regions
from popweave.report.render import render
from popweave.report.results import read_result
from popweave.report.words import survey_title
from popweave.results.folder import Results
from popweave.workflow.jobs.plan import Plan
from popweave.world.surveys.survey import Survey

log = logging.getLogger(__name__)


def write_report(
    files: Mapping[str, Any],
    surveys: Sequence[PathLike],
    config: Mapping[str, Any],
    out: PathLike,
    fictional: bool = False,
    sources: Sequence[Mapping[str, str]] = (),
) -> None:
    """`files` are the run's files by their names in rules/report.smk. Only `regions` must be there."""

    def table(name: str) -> pd.DataFrame | None:
        return read_result(files[name]) if name in files else None

    def document(name: str) -> dict[str, Any]:
        return json.loads(Path(files[name]).read_bytes()) if name in files else {}

    boundaries = gpd.read_parquet(files["shapes"]) if "shapes" in files else None
    named = pd.read_parquet(files["table"]) if "table" in files else boundaries
    names = named["name"].dropna().to_dict() if named is not None and "name" in named else {}
    plan = store.load(files["plan"], Plan) if "plan" in files else Plan({})
    origins, intervals, period = {}, {}, vars(plan).get("period") or {}
    if "marginals" in files:
        targets = pd.read_parquet(files["marginals"]).drop_duplicates(["region", "attribute"])
        origins = targets.set_index(["region", "attribute"])["origin"].to_dict()
    if (imputed := table("imputed")) is not None:
        bounded = imputed.dropna().itertuples()
        intervals = {(r.region, r.attribute, r.category): (r.low, r.high) for r in bounded}
    results = Results(Path(files["regions"]).parent)
    regions = results.select()
    described = (read_metadata(region.households) for region in regions)
    data = describe_regions(described, names, origins, intervals)
    if period.get("year") != period.get("base_year"):
        data["carried"] = f" for {period['base_year']}, carried to {period['year']}"
    data["map"] = draw_map([own.code for own in regions], boundaries, placed := document("placed"))
    population, figures = describe_population(results)
    data |= population | {"sample": config["sample"]}
    for row, counted, area in zip(data["regions"], figures, data["map"].pop("areas"), strict=True):
        row |= counted | {"area": area}

    tables, held_out, coverage, method = [], {}, float("nan"), config["imputation"]
    if (scores := table("imputation")) is not None and scores["error"].notna().any():
        method += "+anchors" * (f"{method}+anchors" in set(scores["method"]))
        held_out = sections.held_out_errors(scores, method)
        coverage = sections.coverage(scores, method)
        tables.append(sections.imputation_section(scores, method))
    if (realism := table("realism")) is not None:
        tables[:0] = sections.realism_sections(realism)
    if (validation := table("validation")) is not None:
        tables.append(sections.validation_section(validation))
    if (comparison := table("comparison")) is not None:
        tables.append(sections.comparison_section(comparison))
    if sources:
        tables.append(sections.sources_section(sources))
    codes, unclaimed = table("codes"), table("unclaimed")
    if codes is not None and named is not None and "country" in named:
        abroad = named.index[~named["country"].isin([own.country for own in regions])]
        codes = codes[~codes["region"].isin(abroad)]
    evidence = Evidence(
        plan=vars(plan) | {"regions": plan.regions},
        imputed=[code for (code, _), origin in origins.items() if origin == "imputed"],
        held_out=held_out,
        coverage=coverage,
        unclaimed={} if unclaimed is None else unclaimed.iloc[0].to_dict(),
        codes=[] if codes is None else [f"{r.region} {r.issue}" for r in codes.itertuples()],
        survey_notes=[
            f"In {survey_title(s.name)}: {note}"
            for s in (store.load(path, Survey) for path in surveys)
            for note in s.notes
        ],
        place_notes=placed.get("notes", ()),
        sample=config["sample"],
        has_money=DOLLARS in results.declared,
        period=period,
    )
    findings = find_faults(pd.DataFrame(data["regions"]), evidence)
    urban = (
        _urban_definition(sources) if "RURAL" in results.declared and "marginals" in files else ""
    )
    page = render(config["run"], data, findings, tables, period, fictional, urban)
    with atomic(out) as partial:
        partial.write_text(page, encoding="utf-8")
    log.warning(f"open {out}")


def _urban_definition(sources: Sequence[Mapping[str, str]]) -> str:
    totals = [source["file"] for source in sources if source["key"] == "totals"]
    if totals and not totals[0].startswith(FOLDER):
        return f"Urban is as {totals[0]} defines it."
    return (
        "Urban is the population grid's definition: towns, suburbs and dense villages that join up "
        "to 5,000 people or more. A census has its own, and may count far fewer as urban."
    )
