"""Steps 5 and 6: the regional marginals that surveys and published tables give."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from popweave.config.inputs import RegionalTable
from popweave.controls.scheme import JOINT
from popweave.core.attributes import ATTRIBUTES, CORE, DWELLING
from popweave.core.csvfile import write_csv
from popweave.core.errors import InputError, Problems, some
from popweave.core.files import PathLike
from popweave.world.marginals.clusters import link_places
from popweave.world.marginals.joint import Joint
from popweave.world.marginals.shares import Shares, normalise
from popweave.world.regions.names import Crosswalk, draft_crosswalk
from popweave.world.regions.totals import by_region, read_counts, spread
from popweave.world.surveys.survey import Survey

log = logging.getLogger(__name__)
_FEW_SCHOOLED = 0.002  # of those of 5 to 14, past primary school: no more than errors give
_RANKS = {
    False: "its survey replaces the published tables; set `seed_only` to keep them",
    True: "the published tables stay where its survey is open, has no weights, or may cover only "
    "part of a region",
}


@dataclass
class Observed:
    """`origins` is `survey` or `published` for each row of `shares`.

    `joint` has the published joint tables and tables of households, by family and name.

    By survey, `links` has the regions of its places. By country, `notes` has what its user should
    settle, and `errors` why it cannot be built. `unknown` has the codes of no region, by file.
    By family, `unofficial` has the countries whose rows all come from surveys outside DHS and LIS,
    and `unasked` the regions whose row of EDUC may count all children at the lowest level.
    """

    shares: Shares = field(default_factory=dict)
    origins: dict[tuple[str, str], pd.Series] = field(default_factory=dict)
    joint: dict[tuple[str, str], Joint] = field(default_factory=dict)
    links: dict[str, dict[int, list[str]]] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    unknown: dict[str, list[str]] = field(default_factory=dict)
    unofficial: dict[str, list[str]] = field(default_factory=dict)
    unasked: dict[str, list[str]] = field(default_factory=dict)

    def add(
        self, table: tuple[str, str], counts: pd.DataFrame, origin: str, children: bool = True
    ) -> None:
        """Rows with a gap are left out: their other cells may be of other categories."""
        shares = normalise(counts.dropna()).dropna()
        origins = pd.Series(origin, shares.index, dtype=str)
        if table[1] == "EDUC":
            others = pd.Index(self.unasked.get(table[0], [])).difference(shares.index)
            self.unasked[table[0]] = list(others if children else others.union(shares.index))
        if table in self.shares:
            shares = shares.combine_first(self.shares[table])
            origins = origins.combine_first(self.origins[table])
        self.shares[table], self.origins[table] = shares.sort_index(), origins.sort_index()

    def add_published(self, family: str, table: Joint, children: bool = True) -> None:
        """A joint table of persons also gives the one-way tables of the regions that lack them."""
        if table.level == "person" and table.name in CORE[family] + DWELLING:
            return self.add((family, table.name), table.margin(table.name), "published", children)
        counts = table.counts.dropna()
        if (family, table.name) in self.joint:
            counts = counts.combine_first(self.joint[family, table.name].counts)
        self.joint[family, table.name] = replace(table, counts=counts)
        for name in (
            sorted(set(table.attributes) & set(CORE[family])) if table.level == "person" else ()
        ):
            seen = self.shares.get((family, name), counts[:0]).index
            self.add((family, name), table.margin(name).drop(seen, errors="ignore"), "published")
        return None

    def coverage(self, country_of: pd.Series) -> dict[str, dict[str, int]]:
        """Per family and country, the number of rows that DHS or LIS observed."""
        counts: dict[str, dict[str, int]] = {}
        for (family, _), shares in self.shares.items():
            for country, rows in country_of[shares.index].value_counts().items():
                counts.setdefault(family, {})[country] = (
                    counts.get(family, {}).get(country, 0) + rows
                )
        return {
            family: {c: n for c, n in rows.items() if c not in self.unofficial.get(family, ())}
            for family, rows in counts.items()
        }


def observe(
    regions: pd.DataFrame,
    boundaries: gpd.GeoDataFrame | None,
    published: Mapping[str, Mapping[str, Sequence[RegionalTable]]],
    surveys: Sequence[Survey],
    crosswalks: Mapping[str, Crosswalk],
    drafts: PathLike,
) -> Observed:
    """A licensed survey outranks a published table, which outranks an open one.

    A survey without weights ranks as an open one, as does a row that may cover part of its region.
    """
    observed = Observed()
    by_country: dict[tuple[bool, str, str], list[pd.DataFrame]] = {}
    for survey in surveys:
        if survey.country and survey.error:
            observed.errors[survey.country] = survey.error
        elif survey.country and not survey.seed_only and survey.country in set(regions["country"]):
            try:
                counts, partial = _survey_counts(
                    survey, regions, boundaries, crosswalks, drafts, observed
                )
                weak = counts.index.isin(partial) | survey.open | (not survey.weighted)
                for rank in map(bool, set(weak)):
                    key = (rank, survey.family, survey.country)
                    by_country.setdefault(key, []).append(counts[weak == rank])
            except InputError as error:
                observed.errors[survey.country] = f"survey {survey.name}: {error}"

    unasked = {survey.country for survey in surveys if not _asks_children(survey)}

    def add_surveys(open: bool) -> None:
        for (is_open, family, country), parts in by_country.items():
            counts = pd.concat(parts).groupby(level=0).sum()
            for name in counts.columns.unique(0) if is_open == open else ():
                if name not in ("RELATE_HEAD", "RURAL"):
                    codes = counts[name].reindex(columns=ATTRIBUTES[name].codes, fill_value=0.0)
                    observed.add((family, name), codes, "survey", country not in unasked)

    add_surveys(open=True)
    problems = Problems()
    for family, tables in published.items():
        for name, spec in ((n, s) for n in tables for s in tables[n]):
            with problems.gather():
                names = tuple(name.split(JOINT))
                counts = by_region(spec, read_counts(spec, names)[1], regions, drafts)
                known = counts.index.isin(regions.index)
                observed.unknown[spec.file] = list(counts.index[~known])
                counts = counts[known].set_axis(range(counts.shape[1]), axis=1)
                observed.add_published(
                    family, Joint(spec.level, names, counts, spec.file), spec.children
                )
    problems.raise_any()
    listed = {
        (family, regions.at[code, "country"])
        for (family, _), origins in observed.origins.items()
        for code in origins.index[origins == "published"]
    }
    add_surveys(open=False)
    official = {(s.family, s.country) for s in surveys if s.official and not s.seed_only}
    for weak, family, country in sorted(by_country):
        if (family, country) in listed:
            log.warning(f"{country}: {_RANKS[weak]}")
        elif (family, country) not in official:
            observed.unofficial.setdefault(family, []).append(country)
    return observed


def _asks_children(survey: Survey) -> bool:
    seed = survey.seed if survey.sample is None else survey.sample
    if seed is None or not seed.has("EDUC"):
        return True
    weights = seed.weights[seed.household] * (seed.columns["AGE"] == 2)
    return bool(weights @ (seed.columns["EDUC"] > 1) >= _FEW_SCHOOLED * weights.sum())


def _survey_counts(
    survey: Survey,
    regions: pd.DataFrame,
    boundaries: gpd.GeoDataFrame | None,
    crosswalks: Mapping[str, Crosswalk],
    drafts: PathLike,
    observed: Observed,
) -> tuple[pd.DataFrame, set[str]]:
    """A row per region and a column per attribute and category, scaled to a common total; and the
    regions of which the survey may hold only a part."""
    own = regions[regions["country"] == survey.country]
    shapes = None if boundaries is None else boundaries.geometry[boundaries.index.isin(own.index)]
    links, labels = link_places(survey.places, own["name"], shapes, crosswalks.get(survey.name))
    observed.links[survey.name] = links
    draft = Path(drafts, f"{survey.name}.csv")
    if labels.doubtful:
        write_csv(draft, draft_crosswalk(labels, own["name"]))
        note = (
            f"survey {survey.name} has no certain region for {some(map(repr, labels.doubtful), 4)}"
        )
        observed.notes[str(survey.country)] = f"{note} (see crosswalks/{draft.name})"
        log.warning(f"{note}. Copy {draft}, fill it in, and name it as the survey's `crosswalk`.")
    counts = survey.counts.pivot_table("count", "place", ["attribute", "category"], "sum", 0.0)
    counts = counts.reindex(survey.places.index, fill_value=0.0) / max(
        counts.to_numpy().sum(), 1e-9
    )
    return spread(counts, links, own["urban"] + own["rural"]), labels.partial
