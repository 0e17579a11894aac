"""The jobs that plan a run of regions, and bound its imputed targets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from popweave.config.years import Projection
from popweave.core import layout, limits, store
from popweave.core.attributes import SURVEYED
from popweave.core.csvfile import write_csv
from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic
from popweave.core.ledger import Ledger
from popweave.core.period import Period
from popweave.derive.step import Targets
from popweave.fit.engine import Settings
from popweave.workflow.jobs.activities import plan_activities, primary_ends
from popweave.workflow.jobs.anchors import load_anchors
from popweave.workflow.jobs.money import plan_money
from popweave.workflow.jobs.plan import Batch, Plan, publish_plan, recipe_name
from popweave.workflow.jobs.projection import national_tables, project_plan, regional_sizes
from popweave.world.marginals.heldout import RAKED, Margins, interval
from popweave.world.marginals.inherit import inherit
from popweave.world.marginals.national import read_national
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.shares import Shares, normalise
from popweave.world.marginals.targets import Rules, persons
from popweave.world.projection.project import Projected
from popweave.world.recipes.make import choose_routes, make_recipes
from popweave.world.recipes.region import CountryRecipe
from popweave.world.regions.parents import with_rest
from popweave.world.regions.table import select
from popweave.world.surveys.lending import lend
from popweave.world.surveys.survey import Survey


def plan_regions(
    ledger: Ledger,
    *,
    regions: PathLike,
    surveys: Sequence[PathLike],
    observed: PathLike,
    imputed: PathLike,
    anchors: Sequence[PathLike],
    projecting: Sequence[PathLike],
    money: Sequence[PathLike],
    activities: Sequence[PathLike],
    period: Period,
    settings: Mapping[str, Any],
    marginals: PathLike,
    joint: PathLike,
) -> None:
    """Steps 3 and 8. Each country is one batch."""
    table = pd.read_parquet(regions)
    within = settings["projection"]["within"]
    chosen = select(table[table["built"]], settings["countries"], settings["regions"], within)
    read, seen = [store.load(path, Survey) for path in surveys], store.load(observed, Observed)
    seen, guessed = inherit(table, seen, store.load(imputed, Shares))
    table, base = with_rest(table), load_anchors(anchors)
    routes, missing = choose_routes(table, chosen["country"].unique(), read, seen, base)
    chosen = chosen[chosen["country"].isin(list(routes))]
    if chosen.empty:
        raise InputError("no region can be built", "; ".join(missing))
    year = Projected(table, base, base)
    if period.scenario:
        sizes = regional_sizes(table, routes, seen.shares, guessed)
        year = project_plan(
            projecting, period, table, base, sizes, Projection(**settings["projection"])
        )
    base_regions, table = table, year.regions
    limits.PERSONS.check(
        persons(table.loc[chosen.index], settings["sample"]).max(), "the regions' totals"
    )
    rules = Rules(
        read_national(national_tables(settings["national"], period), period.year),
        settings["importance"],
        settings["reconcile"],
        settings["sample"],
        anchors=year.anchors,
        base_anchors=year.base_anchors,
        primary_ends=primary_ends(activities, period.base_year),
    )
    lent, read = lend(routes, read)
    rows, recipes = make_recipes(table, chosen.index, lent, read, seen, guessed, rules)
    # `rows` has whole countries here, so that a region's targets do not depend on the selection.
    dollars, sorting = plan_money(money, table, rows, period)
    doing = plan_activities(activities, projecting, base_regions, base, rows, period)
    for code, region in recipes.items():
        recipes[code] = replace(
            region,
            about=region.about
            | year.about(code, period, region.about["note"])
            | {"name": str(table.at[code, "name"])},
            years_on=period.year - period.base_year,
            derived=Targets(money=dollars.get(code), activities=doing.get(code)),
        )
    rows = rows[rows["region"].isin(chosen.index)]

    seeds = {survey.name: survey.seed for survey in read if survey.seed}
    named = {name: f"{store.digest(seed)}.zip" for name, seed in seeds.items()}
    files = {f"{layout.SEEDS}/{named[name]}": store.dumps(seed) for name, seed in seeds.items()}
    batches = {}
    for country, codes in chosen.index.groupby(chosen["country"]).items():
        own, pooled = {code: recipes[code] for code in codes}, lent[country].surveys
        fit, seed_files = Settings(**settings["fit"]), {name: named[name] for name in pooled}
        recipe = CountryRecipe(country, own, seed_files, fit, settings["seed"])
        files[recipe_name(country)] = store.dumps(recipe)
        width = max(len(region.controls.items) for region in own.values())
        megabytes = sum(len(seeds[name]) for name in pooled) * (40 * width + 500) / 2**20
        people = sum(region.controls.persons or 0 for region in own.values())
        batches[country] = Batch(country, list(own), people, megabytes)
    rows, one_way = rows.drop(columns="importance"), rows["attribute"].isin(SURVEYED)
    labels = {s.name: s.labels for recipe in recipes.values() for s in recipe.schemes}
    names, categories = (rows.loc[~one_way, column] for column in ("attribute", "category"))
    cells = [labels[n][c] for n, c in zip(names.astype("category"), categories, strict=True)]
    for path, part in (
        (marginals, rows[one_way].astype({"category": "int8"})),
        (joint, rows[~one_way].assign(category=pd.array(cells, str))),
    ):
        with atomic(path) as partial:
            part.to_parquet(partial, index=False)
    when = vars(period) | {"not_projected": year.not_projected}
    plain_routes = {country: vars(route) for country, route in routes.items()}
    publish_plan(ledger, Plan(batches, plain_routes, missing, when, sorting), files)


def bound_imputed(
    marginals: PathLike, plan: PathLike, margins: PathLike, method: str, out: PathLike
) -> None:
    """Each imputed share with its 90% interval, which is empty if no country could be held out."""
    planned, known = store.load(plan, Plan), store.load(margins, Margins)
    rows = pd.read_parquet(marginals).query("origin == 'imputed'")
    family = {country: route["family"] for country, route in planned.routes.items()}
    rows["family"] = rows["region"].map(planned.regions).map(family)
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
