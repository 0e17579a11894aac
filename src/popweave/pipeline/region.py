"""Step 9: the job of one region. It starts 1,753 times, so it imports only numpy and pyarrow."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from popweave import __version__
from popweave.core.attributes import SURVEYED, code_book
from popweave.core.controls import Control, Controls
from popweave.core.files import PathLike
from popweave.core.job import stage
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool
from popweave.fit.children import even_out_children
from popweave.fit.engine import Fit, Settings, fit_region
from popweave.output.parquet import write_population
from popweave.output.summary import describe, tally
from popweave.pipeline import store
from popweave.pipeline.stale import remove_derived
from popweave.surveys.materials import regrade

log = logging.getLogger(__name__)


def fit_recipe(recipe: Mapping[str, Any], seeds: Mapping[str, Seed]) -> tuple[Seed, Controls, Fit]:
    """Pool the recipe's surveys, from `seeds` by name, and fit them to its controls."""
    controls = Controls(tuple(Control(*row) for row in recipe["controls"]), recipe["persons"])
    with stage("seed"):
        shares = recipe["surveys"]
        seed = pool([seeds[name] for name in shares], list(shares.values()))
        if recipe["regrade"]:
            seed = regrade(seed, controls, recipe["regrade"])
        seed = seed.with_constants(**recipe["constants"]).distinct()
        if recipe["even_out_children"]:
            seed = even_out_children(seed, controls)
    rng = generator(recipe["seed"], recipe["region"])
    return seed, controls, fit_region(seed, controls, Settings(**recipe["fit"]), rng)


def synthesize_region(
    recipe_file: PathLike, results: PathLike, out: PathLike, attributes: Sequence[PathLike] = ()
) -> None:
    recipe = json.loads(Path(recipe_file).read_bytes())
    remove_derived(results, recipe["country"], recipe["region"])
    with stage("seed"):
        folder = Path(recipe_file).parent.with_name("seeds")
        seeds = {name: Seed.load(folder / file) for name, file in recipe["seeds"].items()}
    seed, controls, fit = fit_recipe(recipe, seeds)
    with stage("write"):
        facts = ("region", "country", "seed_origin", "marginals_origin", "note")
        metadata = describe(seed, controls, fit, **{name: recipe[name] for name in facts})
        metadata["tallies"] = {name: tally(seed, fit.counts, name) for name in SURVEYED}
        for name in ("AGE", "EDUC"):
            metadata["tallies"][f"{name},GENDER"] = tally(seed, fit.counts, name, "GENDER")
        metadata["code_book"] = code_book()
        metadata["provenance"] = {"version": __version__} | {
            k: recipe[k] for k in ("seed", "fit", "seeds")
        }
        write_population(out, recipe["region"], seed, fit.counts, metadata)
    for path in attributes:
        from popweave.areas.extend import extend_file

        extend_file(out, store.load(path), recipe["region"], recipe["seed"])
    log.info(json.dumps(metadata["summary"]))
