"""The job that decides everything about each region, and writes it down as the region's recipe.

A recipe is rewritten only if it differs, so Snakemake refits just the regions that a change moves.
"""

import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.config.inputs import NationalTable
from popweave.core import layout, limits
from popweave.core.attributes import DWELLING, SURVEYED
from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic, write_if_changed
from popweave.marginals.national import read_national
from popweave.marginals.observed import Observed
from popweave.marginals.shares import Shares
from popweave.marginals.targets import Rules, make_targets, persons
from popweave.pipeline import store
from popweave.pipeline.stale import keep_only
from popweave.regions.table import list_countries, select
from popweave.surveys.donors import Route, choose_route
from popweave.surveys.materials import MATERIALS
from popweave.surveys.survey import Survey


def plan_run(
    *,
    results: PathLike,
    regions: PathLike,
    surveys: Sequence[PathLike],
    observed: PathLike,
    imputed: PathLike,
    national: Sequence[dict[str, Any]],
    year: int,
    countries: Sequence[str],
    codes: Sequence[str],
    targets: Mapping[str, Any],
    settings: Mapping[str, Any],
    plan: PathLike,
    marginals: PathLike,
) -> None:
    """Steps 3 and 8. `targets` are the arguments of `Rules`; `settings` go into every recipe."""
    table = store.load(regions)
    chosen = select(table[table["built"]], countries, codes)
    limits.PERSONS.check(persons(chosen, targets["sample"]).max(), "the regions' totals")
    read: list[Survey] = list(map(store.load, surveys))
    seen: Observed = store.load(observed)
    routes, missing = choose_routes(table, chosen["country"].unique(), read, seen)
    chosen = chosen[chosen["country"].isin(list(routes))]
    if chosen.empty:
        raise InputError("no region can be built", "; ".join(missing))
    rules = Rules(read_national([NationalTable(**spec) for spec in national], year), **targets)
    rows, recipes = make_recipes(
        table, chosen.index, routes, read, seen, store.load(imputed), rules
    )

    seeds = {
        s.name: s.seed for s in read if s.seed and any(s.name in r.surveys for r in routes.values())
    }
    files = {}
    for name, seed in seeds.items():
        seed.save(content := io.BytesIO())
        files[name] = f"{hashlib.sha256(content.getvalue()).hexdigest()[:20]}.npz"
        write_if_changed(Path(plan).with_name("seeds") / files[name], content.getvalue())
    for unused in Path(plan).with_name("seeds").glob("*.npz"):
        if unused.name not in files.values():
            unused.unlink()
    keep_only(results, dict(chosen["country"]))
    for code, recipe in recipes.items():
        recipe["seeds"] = {name: files[name] for name in recipe["surveys"]}
        recipe["templates"] = sum(len(seeds[name]) for name in recipe["surveys"])
        path = layout.region_file(results, layout.RECIPE, recipe["country"], code)
        write_if_changed(path, json.dumps(recipe | dict(settings)))
    with atomic(marginals) as partial:
        rows.drop(columns="importance").to_parquet(partial, index=False)
    summary = {
        "regions": dict(chosen["country"]),
        "routes": {country: vars(route) for country, route in routes.items()},
        "missing": missing,
    }
    write_if_changed(plan, json.dumps(summary, indent=1))


def choose_routes(
    table: pd.DataFrame, countries: Sequence[str], surveys: Sequence[Survey], observed: Observed
) -> tuple[dict[str, Route], list[str]]:
    """The route of each country that can be built, and what is missing.

    A country whose survey is bad is left out: borrowing in its place would hide the fault.
    """
    nations, coverage = list_countries(table), observed.coverage(table["country"])
    routes, missing = {}, []
    for country in countries:
        route = choose_route(country, nations, surveys, coverage)
        if route is None or country in observed.errors:
            cause = observed.errors.get(country, "no survey that has RURAL can give a seed")
            missing.append(f"{country} is not built: {cause}")
        else:
            routes[country] = route
    missing += [
        f"nothing borrows from {s.error}" for s in surveys if s.error and s.country not in countries
    ]
    return routes, missing


def make_recipes(
    table: pd.DataFrame,
    codes: pd.Index,
    routes: Mapping[str, Route],
    surveys: Sequence[Survey],
    observed: Observed,
    imputed: Shares,
    rules: Rules,
) -> tuple[pd.DataFrame, dict[str, dict[str, Any]]]:
    """The targets of the regions `codes`, and all that `fit_recipe` needs for each but the seeds."""
    built = table[table["built"] & table["country"].isin(list(routes))]
    family = built["country"].map(lambda country: routes[country].family)
    parts = []
    notes: dict[str, str] = {}
    for name, whole_countries in built.groupby(family):
        part, noted = make_targets(whole_countries, name, observed, imputed, rules)
        parts.append(part)
        notes |= noted
    has = {s.name: set(filter(s.seed.has, SURVEYED)) for s in surveys if s.seed}
    available = {c: set.intersection(*(has[n] for n in r.surveys)) for c, r in routes.items()}
    rows = pd.concat(parts).sort_values("region", kind="stable")
    rows = rows[rows["region"].isin(codes)]
    pairs = zip(rows["region"].map(built["country"]), rows["attribute"], strict=True)
    rows = rows[[attribute in available[country] for country, attribute in pairs]]

    by_region: dict[str, list[Any]] = {}
    for row in rows.itertuples(index=False):
        by_region.setdefault(row.region, []).append(row)
    totals, recipes = persons(built, rules.sample), {}
    for code, own in by_region.items():
        country = built.at[code, "country"]
        route, origins = routes[country], {row.attribute: row.origin for row in own}
        # A borrowed dwelling that no regional table holds in place says nothing about the region.
        shown = available[country] - (
            set() if route.seed_origin == "own" else set(DWELLING) - set(origins)
        )
        regraded = rules.reconcile and route.seed_origin != "own"
        del origins["RURAL"]
        kinds = list(origins.values())
        origin = max(kinds, key=kinds.count, default="grid")
        guessed = [name for name in origins if origins[name] == "imputed" != origin]
        said = [
            f"imputed: {', '.join(guessed)}" * bool(guessed),
            notes.get(code),
            observed.notes.get(country),
        ]
        recipes[code] = {
            "region": code,
            "country": country,
            "persons": int(totals[code]),
            "controls": [[r.level, r.attribute, r.category, r.count, r.importance] for r in own],
            "surveys": route.surveys,
            "constants": {"SOURCE": route.source}
            | {name: -1 for name in SURVEYED if name not in shown},
            "regrade": [name for name in MATERIALS if name in origins and regraded],
            "even_out_children": rules.reconcile and route.seed_origin != "own",
            "seed_origin": route.seed_origin,
            "marginals_origin": origin,
            "note": "; ".join(filter(None, said)),
        }
    return rows, recipes
