"""From recoded persons to whole households with one head, a type and a size class."""

import numpy as np

from popweave.core.attributes import (
    AGE_YEARS,
    ATTRIBUTES,
    HEAD,
    PARTNER,
    RELATIVE,
    SURVEYED,
    UNAVAILABLE,
    roster_columns,
)
from popweave.core.errors import InputError
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights

SCHOOLED_FROM = 3  # the age class of 15 to 24; many surveys do not ask a child's education


def quintiles(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted quintiles of persons. Equal values, and so a household's members, stay together."""
    codes = np.full(len(values), UNAVAILABLE, dtype=np.int8)
    known = ~np.isnan(values)
    _, level = np.unique(values[known], return_inverse=True)
    mass = np.bincount(level, weights[known])
    if mass.sum() > 0:
        codes[known] = cut_weights(np.arange(len(mass)), mass, np.ones(5))[level] + 1
    return codes


def harmonise(
    household: np.ndarray, weights: np.ndarray, columns: dict[str, np.ndarray], source: str
) -> tuple[Seed, np.ndarray, list[str]]:
    """The sample, the input row of each of its heads, and notes on what was dropped or mended."""
    notes = []
    unknown = (columns["AGE"] < 0) | (columns["GENDER"] < 0)
    dropped = np.bincount(household, unknown) > 0
    weightless = np.bincount(household, weights) <= 0
    for lost, why in (
        (dropped, "with a member of unknown age or sex"),
        (weightless, "of weight 0"),
    ):
        if lost.any():
            notes.append(f"dropped {lost.sum():,} of {len(lost):,} households {why}")
    rows = np.flatnonzero(~(dropped | weightless)[household])
    if not len(rows):
        raise InputError(source, f"no household is left: {'; '.join(notes)}")

    # The head comes first; where there is none, the partner or else the eldest takes the place.
    relation = np.where(columns["RELATE_HEAD"] < 0, RELATIVE, columns["RELATE_HEAD"])
    order = (-columns["AGE"][rows], np.minimum(relation[rows], PARTNER + 1), household[rows])
    rows = rows[np.lexsort(order)]
    sizes = np.unique(household[rows], return_counts=True)[1]
    starts = np.cumsum(sizes) - sizes
    relation, member_of = relation[rows].astype(np.int8), np.repeat(np.arange(len(sizes)), sizes)
    if mended := int((np.bincount(member_of, relation == HEAD) != 1).sum()):
        notes.append(f"chose one head in {mended:,} households that had none or several")
    relation[relation == HEAD] = RELATIVE
    relation[starts] = HEAD
    # A household has one couple, so that its type follows from its members.
    partners = np.flatnonzero(relation == PARTNER)
    relation[partners[1:][np.diff(member_of[partners]) == 0]] = RELATIVE

    seed = {"RELATE_HEAD": relation, **roster_columns(relation, sizes)}
    alike = np.zeros(len(sizes), dtype=np.int64)
    for name in sorted(set(SURVEYED) - set(seed), key=lambda n: (n != "RURAL", SURVEYED.index(n))):
        column = columns[name][rows] if name in columns else np.full(len(rows), UNAVAILABLE)
        of_household = ATTRIBUTES[name].level == "household"
        column = column[starts] if of_household else column
        if name == "EDUC":
            column = _with_children(column, columns["AGE"][rows])
        lacking = int((column < 0).sum())
        if lacking > len(column) / 2:
            column = np.full(len(column), UNAVAILABLE)
            notes += [f"{name} is unavailable"] * (name in columns or name == "RURAL")
        elif lacking:
            column = _fill(column, alike if of_household else columns["AGE"][rows], name)
            notes.append(f"filled {name} in {lacking:,} records from similar ones")
        if name in ("RURAL", "INCOME", "WEALTH"):
            alike = alike * 8 + column + 1
        seed[name] = (column[member_of] if of_household else column).astype(np.int8)
    seed = {name: seed[name] for name in SURVEYED}
    if AGE_YEARS in columns:
        seed[AGE_YEARS] = columns[AGE_YEARS][rows]
    sample = Seed(seed, sizes, weights[rows[starts]])
    return sample, rows[starts], notes


def _with_children(education: np.ndarray, age: np.ndarray) -> np.ndarray:
    """A child of unknown education has none yet, if the survey knows that of most adults."""
    adults = education[age >= SCHOOLED_FROM]
    if 2 * (adults < 0).sum() > len(adults):
        return np.full(len(education), UNAVAILABLE)
    return np.where((education < 0) & (age < SCHOOLED_FROM), 1, education)


def _fill(column: np.ndarray, group: np.ndarray, name: str) -> np.ndarray:
    """Draw each unknown value from the known ones of its group (a hot deck)."""
    rng, filled = generator(0, "fill", name), column.copy()
    for value in np.unique(group[column < 0]):
        known = column[(group == value) & (column >= 0)]
        gaps = (group == value) & (column < 0)
        filled[gaps] = rng.choice(known if len(known) else column[column >= 0], gaps.sum())
    return filled
