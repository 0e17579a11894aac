"""Steps 3 and 8: each country's route, and each region's recipe."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from popweave.controls.scheme import Scheme
from popweave.core.attributes import CORE, DWELLING, SURVEYED
from popweave.core.controls import Control, Controls
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.raking import workers
from popweave.world.anchors.schemes import AIMS, OLDEST, PYRAMID, SCHEMES, SIZE
from popweave.world.marginals.anchored import Profile
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.shares import Shares
from popweave.world.marginals.targets import Rules, make_targets, persons
from popweave.world.recipes.materials import MATERIALS
from popweave.world.recipes.region import RegionRecipe
from popweave.world.regions.countries import nations
from popweave.world.regions.table import list_countries
from popweave.world.surveys.donors import Route, choose_route
from popweave.world.surveys.schooling import PRIMARY_ENDS, end_of_primary
from popweave.world.surveys.survey import Survey


def choose_routes(
    table: pd.DataFrame,
    countries: Sequence[str],
    surveys: Sequence[Survey],
    observed: Observed,
    anchors: Anchors | None = None,
) -> tuple[dict[str, Route], list[str]]:
    """The route of each country that can be built, and what is missing.

    A country whose survey is bad is left out: borrowing in its place would hide the fault.
    """
    known, coverage = list_countries(table), observed.coverage(table["country"])
    if anchors:
        known = known.join(anchors.demography())
    routes, missing = {}, []
    for country in countries:
        route = choose_route(country, known, surveys, coverage)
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
) -> tuple[pd.DataFrame, dict[str, RegionRecipe]]:
    """The targets of all regions of the routes' countries, and the recipes of those in `codes`."""
    built = table[table["built"] & table["country"].isin(list(routes))]
    family = built["country"].map(lambda country: routes[country].family)
    parts = []
    notes: dict[str, str] = {}
    schemes: dict[str, Scheme] = {}
    profiles = _profiles(routes, surveys, rules.primary_ends) if rules.anchors else {}
    for name, whole_countries in built.groupby(family):
        part, noted, used = make_targets(whole_countries, name, observed, imputed, rules, profiles)
        parts.append(part)
        notes, schemes = notes | noted, schemes | used
    has = {s.name: set(filter(s.seed.has, [*SURVEYED, "AGE_YEARS"])) for s in surveys if s.seed}
    available = {
        c: set.intersection(*(has[n] for n in r.surveys)) | {SIZE} for c, r in routes.items()
    }
    rows = pd.concat(parts).sort_values("region", kind="stable")
    parts.clear()
    needs = {name: {name} for name in SURVEYED}
    needs |= {name: set(scheme.attributes) for name, scheme in (AIMS | schemes).items()}
    usable = {f"{c} {name}" for c in routes for name in needs if needs[name] <= available[c]}
    rows = rows[(rows["region"].map(built["country"]) + " " + rows["attribute"]).isin(usable)]
    nation = nations(built)
    aimed_at = _national_shares(rows, nation)
    rows = rows[rows["origin"] != "aim"]

    @cache
    def oldest(code: str) -> list[list[float]]:
        assert rules.anchors
        return list(rules.anchors.pyramid(code)[OLDEST // 5 :].T.round(9).tolist())

    # A planet has 200,000 rows, so only one region's are Python objects at a time.
    columns = ["level", "attribute", "category", "count", "importance", "origin"]
    coded = rows.astype(dict.fromkeys(["level", "attribute", "origin"], "category"))
    arrays = [coded[name].to_numpy() for name in columns]
    totals, recipes = persons(built, rules.sample), {}
    for code, positions in rows.groupby("region").indices.items():
        if code not in codes:
            continue
        own = list(zip(*(array[positions].tolist() for array in arrays), strict=True))
        country = built.at[code, "country"]
        route, origins = routes[country], {row[1]: row[-1] for row in own}
        # A borrowed dwelling that no regional table holds in place says nothing about the region.
        borrowed = set(route.borrowed if route.seed_origin == "own" else DWELLING)
        shown = available[country] - borrowed.difference(*(needs[name] for name in origins))
        regraded = rules.reconcile and route.seed_origin != "own"
        del origins["RURAL"]
        kinds = [kind for kind in origins.values() if kind != "anchor"]
        origin = max(kinds, key=kinds.count, default="grid")
        guessed = [name for name in origins if origins[name] == "imputed" != origin]
        controlled = {n.removesuffix("_YEARS") for name in origins for n in needs[name]}
        loose = [name for name in CORE[route.family] if name in shown - controlled]
        said = [
            built.at[code, "lineage"] if "lineage" in built else "",
            f"nothing controls {', '.join(loose)}, which follow the seed" if loose else "",
            f"imputed: {', '.join(guessed)}" * bool(guessed),
            notes.get(code),
            observed.notes.get(country),
        ]
        shares = aimed_at.get(nation[code], {})
        items = (Control(*row[:-1]) for row in own)
        recipes[code] = RegionRecipe(
            Controls(tuple(items), int(totals[code])),
            route.surveys,
            [schemes[name] for name in origins if name in schemes],
            {"SOURCE": route.source} | {name: -1 for name in SURVEYED if name not in shown},
            regrade=[n for n in MATERIALS if n in origins and n in borrowed and rules.reconcile],
            even_out_children=regraded and PYRAMID.name not in origins,
            nation=shares,
            oldest=oldest(nation[code]) if PYRAMID.name in origins else [],
            primary_ends=profiles.get(country, Profile()).primary_ends,
            rerank=regraded and bool(shares),
            workers=round(workers(shares.get("GENDER", [0.5])[-1]), 4) if regraded else 0.0,
            about={
                "country": country,
                "seed_origin": route.seed_origin,
                "marginals_origin": origin,
                "note": "; ".join(filter(None, said)),
            },
        )
    return rows, recipes


def _profiles(
    routes: Mapping[str, Route], surveys: Sequence[Survey], primary_ends: Mapping[str, float]
) -> dict[str, Profile]:
    """That of each country's pooled seed."""
    each = {survey.name: Profile.of(survey.seed) for survey in surveys if survey.seed}
    profiles = {}
    for country, route in routes.items():
        schooling = np.sum([share * each[n].schooling for n, share in route.surveys.items()], 0)
        households = np.sum([share * each[n].households for n, share in route.surveys.items()], 0)
        surveyed = end_of_primary(schooling.sum(axis=1)) if route.seed_origin == "own" else None
        profiles[country] = Profile(
            schooling, households, surveyed or primary_ends.get(country, PRIMARY_ENDS)
        )
    return profiles


def _national_shares(rows: pd.DataFrame, nation: pd.Series) -> dict[str, dict[str, list[float]]]:
    """For each nation that has aims, the tables that all its regions have, per person."""
    rows = rows.assign(nation=rows["region"].map(nation)).reset_index(drop=True)
    usable = rows["attribute"].isin([*SURVEYED, *SCHEMES]) & ~rows["attribute"].isin(DWELLING)
    aims = rows["origin"] == "aim"
    rows = rows[(aims | usable & ~rows["attribute"].isin(AIMS))]
    rows = rows[rows["nation"].isin(rows.loc[aims, "nation"].unique())]
    cells = rows.groupby(["nation", "attribute", "category"])["count"].agg(["sum", "size"])
    people = rows[rows["attribute"] == "RURAL"].groupby("nation")["count"].sum().to_dict()
    regions = nation.value_counts().to_dict()
    shares: dict[str, dict[str, list[float]]] = {}
    for (code, name, _), count, having in cells.itertuples():
        if having == regions[code] and people[code]:
            shares.setdefault(code, {}).setdefault(name, []).append(round(count / people[code], 6))
    return shares
