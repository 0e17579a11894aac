"""What to distrust in a run, the gravest first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from popweave.core.errors import some
from popweave.report.words import column_title, survey_title

THIN = 100  # effective households


@dataclass(frozen=True)
class Finding:
    """`regions` are positions in the run's table of regions, and `lines` are details."""

    level: Literal["grave", "caution", "note"]
    title: str
    text: str
    regions: list[int] = field(default_factory=list)
    lines: Sequence[str] = ()


@dataclass(frozen=True)
class Evidence:
    """What a run knows of its own faults, besides its table of regions. All of it may be absent."""

    plan: Mapping[str, Any] = field(default_factory=dict)
    imputed: Sequence[str] = ()
    held_out: Mapping[str, float] = field(default_factory=dict)
    coverage: float = float("nan")
    unclaimed: Mapping[str, float] = field(default_factory=dict)
    codes: Sequence[str] = ()
    survey_notes: Sequence[str] = ()
    place_notes: Sequence[str] = ()
    sample: float = 1.0
    has_money: bool = False
    period: Mapping[str, Any] = field(default_factory=dict)


def find_faults(regions: pd.DataFrame, evidence: Evidence) -> list[Finding]:
    found = [*_of_regions(regions, evidence), *_of_inputs(evidence)]
    return sorted(found, key=lambda finding: ["grave", "caution", "note"].index(finding.level))


def _of_regions(regions: pd.DataFrame, evidence: Evidence) -> Iterator[Finding]:
    def about(where: pd.Series, level: Any, title: str, text: str) -> Iterator[Finding]:
        if where.any():
            share = regions["persons"][where].sum() / max(regions["persons"].sum(), 1)
            percent = f"{share:.0%}" if not 0 < share < 0.01 else "under 1%"
            count = f"{where.sum():,} of {len(regions):,} regions, {percent} of persons"
            yield Finding(level, title, f"{count}. {text}", regions.index[where].tolist())

    relaxed, origin = regions["status"] == "relaxed", regions["seed_origin"]
    worst = regions.loc[regions["max_error"].where(relaxed, -1).idxmax()]
    yield from about(
        relaxed,
        "grave",
        "Targets not met",
        f"The largest gap is {worst['max_error']:,.0f}, in {worst.get('name') or worst['region']}. "
        "Each region's note says which of its tables could not be met.",
    )
    yield from about(
        regions["note"].fillna("").astype(str).str.contains("nothing controls"),
        "grave",
        "Attributes without a table",
        "They are as in the survey that gave the households. Each region's note names them.",
    )
    # A small zone cannot have more templates than households, so it is held to half of those.
    effective = regions["effective_households"]
    yield from about(
        (effective < THIN) & (effective < regions["households"] / 2),
        "caution",
        "Few distinct households",
        f"They rest on copies of fewer than about {THIN} households, so fine cross-tables are noise.",
    )
    errors = " and ".join(f"{e:.1%} in {name}" for name, e in evidence.held_out.items())
    tried = f" In a trial on known regions, this put people in a wrong category: {errors}."
    yield from about(
        regions["region"].isin(evidence.imputed),
        "caution",
        "Predicted tables",
        f"Some or all of their tables are predicted from other regions.{tried if errors else ''}",
    )
    routes = evidence.plan.get("routes", {})
    for kind, title, text in (
        ("stand-in", "Households from open surveys", "Which attributes go together is taken from"),
        (
            "donors",
            "Households from similar countries",
            "Which attributes go together is taken from",
        ),
        ("generated", "Households from tables", "They are made from tables, with no survey"),
    ):
        countries = regions["country"][origin == kind].unique()
        names = sorted({n for c in countries for n in routes.get(c, {}).get("surveys", ())})
        if kind != "generated":
            text += f" {some(map(survey_title, names), 8) or 'other surveys'}"
        yield from about(origin == kind, "caution", title, f"{text}.")
    opened = [c for c, route in routes.items() if route["source"] not in (1, 2, 5)]
    yield from about(
        (origin == "own") & regions["country"].isin(opened),
        "caution",
        "Households from an open sample",
        "The country's own survey is an open sample, not the licensed one.",
    )
    money = regions.get("money", pd.Series(index=regions.index, dtype=object))
    yield from about(
        money.map(lambda row: isinstance(row, dict) and row["basis"] == "predicted").astype(bool),
        "caution",
        "Predicted dollars",
        "Their country has no survey of income or consumption, so its dollars are predicted.",
    )
    yield from about(regions["status"] == "empty", "note", "Empty regions", "Nobody lives there.")


def _of_inputs(evidence: Evidence) -> Iterator[Finding]:
    if missing := evidence.plan.get("missing"):
        yield Finding("grave", "The run is not complete", " ".join(f"{m}." for m in missing))
    if (period := evidence.period).get("year") != period.get("base_year"):
        text = f"The inputs describe {period['base_year']}, and are carried to {period['year']}."
        if kept := period.get("not_projected"):
            named = ", ".join(map(column_title, kept)).lower()
            text += f" These are not projected, and stay as they were: {named}."
        if evidence.has_money and period["year"] > period["base_year"]:
            text += " Poverty after a country's last survey is a scenario, and no forecast."
        yield Finding("caution", "A projection", text)
    if evidence.imputed and evidence.coverage < 0.85:
        text = (
            f"The 90% intervals of predicted shares held only {evidence.coverage:.0%} of the "
            "true ones in a trial. They need regional tables of more countries."
        )
        yield Finding("caution", "Intervals too narrow", text)
    if lost := evidence.unclaimed.get("missed"):
        share = lost / evidence.unclaimed["grid"]
        text = (
            f"{lost:,.0f} people, {share:.1%} of the grid, live just outside the regions and are "
            "not built. They may live abroad; on a coast, grid.snap_km assigns them."
        )
        yield Finding("caution" if share > 0.01 else "note", "Unclaimed people", text)
    if evidence.sample < 1:
        text = f"Every count is {evidence.sample:g} times the true one. Densities are scaled back."
        yield Finding("note", "A sample of the population", text)
    if evidence.place_notes:
        text = "What placing households assumed or made up."
        yield Finding("caution", "Locations", text, lines=evidence.place_notes)
    for title, text, lines in (
        ("Region codes", "The inputs disagree on these codes.", evidence.codes),
        ("Surveys", "What reading them dropped or assumed.", evidence.survey_notes),
    ):
        if lines:
            yield Finding("note", title, text, lines=lines)
