"""Step 9: a region from its recipe."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from popweave.controls.scheme import Scheme, classified
from popweave.core.attributes import AGE_YEARS, SURVEYED, code_book
from popweave.core.controls import Controls
from popweave.core.job import stage
from popweave.core.seed import Seed, pool
from popweave.derive.step import Targets, derive
from popweave.fit.describe import tallies
from popweave.fit.engine import Settings
from popweave.fit.even import HEAVY
from popweave.fit.fitter import Fitter
from popweave.fit.kinds import Templates
from popweave.fit.task import Built, Task
from popweave.world.recipes.children import even_out_children
from popweave.world.recipes.materials import regrade
from popweave.world.recipes.nation import lean_to_nation
from popweave.world.recipes.quintiles import THIN, reranked
from popweave.world.recipes.schooling import reschooled
from popweave.world.recipes.update import renewed, update_seed
from popweave.world.recipes.workers import with_workers
from popweave.world.surveys.ages import smooth_pyramid
from popweave.world.surveys.schooling import PRIMARY_ENDS


@dataclass(frozen=True)
class RegionRecipe:
    """All that decides one region's households, apart from the run's settings.

    `surveys` are pooled by these shares. A control names a column of the seed or one of `schemes`.
    `about` goes into the region's row of `regions.csv`. `nation` has the shares that the seed is
    weighted to first, and `workers` the share of shared households of men that it is given.
    With `rerank`, the seed is borrowed, and its schooling and quintiles may be set anew.
    """

    controls: Controls
    surveys: dict[str, float]
    schemes: list[Scheme] = field(default_factory=list)
    constants: dict[str, int] = field(default_factory=dict)
    regrade: list[str] = field(default_factory=list)
    even_out_children: bool = False
    about: dict[str, str] = field(default_factory=dict)
    nation: dict[str, list[float]] = field(default_factory=dict)
    workers: float = 0.0
    rerank: bool = False
    years_on: int = 0  # from the base year
    oldest: list[list[float]] = field(default_factory=list)  # see `smooth_pyramid`
    primary_ends: float = PRIMARY_ENDS  # see `course`
    derived: Targets = field(default_factory=Targets)


@dataclass(frozen=True)
class CountryRecipe:
    """A batch of regions. `seeds` has the file of each survey's seed, named by its content."""

    country: str
    regions: dict[str, RegionRecipe]
    seeds: dict[str, str]
    fit: Settings
    seed: int


def build_region(
    code: str,
    recipe: RegionRecipe,
    seeds: Mapping[str, Seed],
    fit: Settings,
    random_seed: int,
    prepared: dict[str, Templates] | None = None,
) -> Built:
    """`prepared` keeps the seed for the next region, as those of a country mostly share one."""
    controls, prepared = recipe.controls, {} if prepared is None else prepared

    def fitted(templates: Templates) -> Built:
        with stage("seed"):
            templates = _adjusted(templates, recipe)
        fitter = Fitter(templates, fit, evenly=fit.method == "entropy")
        return next(fitter.build(Task([code], [controls], [0]), random_seed))

    with stage("seed"):
        templates = _prepared(recipe, seeds, prepared)
    built, said = fitted(templates), ""
    if recipe.rerank and _is_thin(built):
        again = fitted(reranked(templates, controls))
        if _effective(again) > _effective(built):
            built, said = again, "the borrowed households' quintiles are set anew"
    if AGE_YEARS in built.seed.columns:
        built = replace(built, seed=smooth_pyramid(built.seed, built.counts, recipe.oldest))
    summary = built.description["summary"]
    note = "; ".join(filter(None, [summary["note"], said, recipe.about.get("note")]))
    if summary["status"] == "exact" and {c.attribute for c in controls.items} <= {"RURAL"}:
        summary["status"] = "unfitted"  # it has its total and its towns, but no table to meet
    summary |= recipe.about | {"note": note}
    counted = tallies(built.seed, built.counts, [*SURVEYED, "AGE,GENDER", "EDUC,GENDER"])
    with stage("derive"):
        built = derive(built, recipe.derived, random_seed)
    built.description.update(tallies=counted, code_book=code_book(built.seed.columns))
    return built


def _prepared(
    recipe: RegionRecipe, seeds: Mapping[str, Seed], kept: dict[str, Templates]
) -> Templates:
    """The pooled seed, with the schooling of its nation and weighted to it."""
    attributes = sorted({control.attribute for control in recipe.controls.items})
    key = repr((recipe.surveys, recipe.constants, recipe.schemes, attributes, recipe.nation))
    key += repr(recipe.regrade)
    if key not in kept:
        kept.clear()
        seed = pool([seeds[name] for name in recipe.surveys], list(recipe.surveys.values()))
        seed = with_workers(seed, recipe.workers) if recipe.workers else seed
        seed = update_seed(seed, recipe.nation, recipe.years_on) if recipe.years_on else seed
        adults = recipe.rerank or renewed(seed, recipe.years_on)
        seed = reschooled(seed, recipe.nation, recipe.primary_ends, adults)
        seed = seed.with_constants(**recipe.constants).distinct()
        coded = classified(seed, recipe.schemes)
        plain = {name: seed.columns[name] for name in attributes if name not in coded.columns}
        coded = replace(coded, columns=plain | coded.columns)
        if recipe.nation:
            coded = lean_to_nation(seed, coded, recipe.nation)
        area, apart = np.zeros(len(seed), int), bool(recipe.regrade)
        kept[key] = Templates(seed, coded, area, counts_persons=True, apart=apart)
    return kept[key]


def _is_thin(built: Built) -> bool:
    persons = built.counts * built.seed.sizes
    heavy = persons.max() > HEAVY * persons.sum() and built.counts.max() > THIN
    return bool(heavy or 0 < _effective(built) < THIN)


def _effective(built: Built) -> float:
    return float(built.description["summary"]["effective_households"])


def _adjusted(templates: Templates, recipe: RegionRecipe) -> Templates:
    """A borrowed seed, as this region needs it."""
    seed, coded = templates.written, templates.coded
    if recipe.regrade:
        seed = regrade(seed, recipe.controls, recipe.regrade)
        moved = [
            scheme for scheme in recipe.schemes if set(scheme.attributes) & set(recipe.regrade)
        ]
        plain = {name: seed.columns[name] for name in recipe.regrade}
        coded = replace(coded, columns=coded.columns | plain | classified(seed, moved).columns)
    if recipe.even_out_children:
        coded = even_out_children(coded, recipe.controls)
    if coded is templates.coded:
        return templates
    origin = templates if templates.apart else None
    return replace(templates, written=seed, coded=coded, origin=origin)
