"""The job of one batch of zones."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path

from popweave import __version__
from popweave.core import layout
from popweave.core.files import PathLike, write_if_changed
from popweave.core.job import stage
from popweave.output.parquet import write_population
from popweave.pipeline import store
from popweave.pipeline.stale import remove_derived

log = logging.getLogger(__name__)


def synthesize_batch(
    recipe_file: PathLike, attributes: Sequence[PathLike], results: PathLike, out: PathLike
) -> None:
    """Write the chosen zones' files, and then `out`, which lists them."""
    recipe, models = store.load(recipe_file), [m for path in attributes for m in store.load(path)]
    country, zones = recipe["country"], {}
    provenance = {"version": __version__, **recipe["provenance"]}
    paths = {z: layout.region_file(results, layout.POPULATION, country, z) for z in recipe["zones"]}
    for zone, path in paths.items():
        remove_derived(results, country, zone)
        path.unlink(missing_ok=True)
    Path(results, "controls.csv").unlink(missing_ok=True)
    # A file gets its new attributes before it moves into place.
    draft = Path(out).with_suffix("") / "zone.parquet"
    path.parent.mkdir(parents=True, exist_ok=True)
    for task in recipe["tasks"]:
        for built in recipe["method"].build(task, provenance["seed"]):
            if built.zone not in paths:  # it shares a control with one that is chosen
                continue
            summary = built.description["summary"]
            summary["country"] = country
            metadata = {"code_book": {}, **built.description, "provenance": provenance}
            with stage("write"):
                write_population(draft, built.zone, built.seed, built.counts, metadata)
            if models:
                from popweave.areas.extend import extend_file

                extend_file(draft, models, built.zone, provenance["seed"])
            draft.replace(paths[built.zone])
            zones[built.zone] = {"file": str(paths[built.zone]), "persons": summary["persons"]}
            log.info(json.dumps(summary))
    draft.parent.rmdir()
    listing = {"country": country, "zones": zones, "columns": list(built.seed.columns)}
    write_if_changed(out, json.dumps(listing))
