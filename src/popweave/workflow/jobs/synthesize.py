"""The job that builds the regions of one country."""

from collections.abc import Iterator, Sequence
from functools import partial

from popweave.core import layout, store
from popweave.core.files import PathLike
from popweave.core.ledger import Ledger
from popweave.core.seed import Seed
from popweave.fit.kinds import Templates
from popweave.fit.task import Built
from popweave.workflow.jobs.compact import write_batch
from popweave.world.recipes.region import CountryRecipe, build_region


def synthesize_regions(
    ledger: Ledger, recipe_file: PathLike, attributes: Sequence[PathLike], out: PathLike
) -> None:
    recipe, folder = store.load(recipe_file, CountryRecipe), ledger.results / layout.SEEDS
    seeds = {name: store.load(folder / file, Seed) for name, file in recipe.seeds.items()}
    prepared: dict[str, Templates] = {}

    def build(code: str) -> Iterator[Built]:
        yield build_region(code, recipe.regions[code], seeds, recipe.fit, recipe.seed, prepared)

    work = [([code], own, partial(build, code)) for code, own in recipe.regions.items()]
    provenance = {"seed": recipe.seed, "fit": vars(recipe.fit), "seeds": recipe.seeds}
    write_batch(ledger, recipe.country, work, provenance, attributes, out)
