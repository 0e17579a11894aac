"""The job of one batch of zones."""

import json
import logging

from popweave import __version__
from popweave.core import layout
from popweave.core.files import PathLike, write_if_changed
from popweave.core.job import stage
from popweave.output.parquet import write_population
from popweave.pipeline import store
from popweave.pipeline.stale import remove_derived

log = logging.getLogger(__name__)


def synthesize_batch(recipe_file: PathLike, results: PathLike, out: PathLike) -> None:
    """Write the chosen zones' files, and then `out`, which lists them."""
    recipe = store.load(recipe_file)
    country, chosen, zones = recipe["country"], set(recipe["zones"]), {}
    provenance = {"version": __version__, **recipe["provenance"]}
    for zone in chosen:
        remove_derived(results, country, zone)
        layout.region_file(results, layout.POPULATION, country, zone).unlink(missing_ok=True)
    for task in recipe["tasks"]:
        for built in recipe["method"].build(task, provenance["seed"]):
            if built.zone not in chosen:  # it shares a control with one that is
                continue
            summary = built.description["summary"]
            summary["country"] = country
            metadata = {"code_book": {}, **built.description, "provenance": provenance}
            path = layout.region_file(results, layout.POPULATION, country, built.zone)
            with stage("write"):
                write_population(path, built.zone, built.seed, built.counts, metadata)
            zones[built.zone] = {
                "file": str(path),
                "persons": summary["persons"],
                "columns": list(built.seed.columns),
            }
            log.info(json.dumps(summary))
    write_if_changed(out, json.dumps({"country": country, "zones": zones}))
