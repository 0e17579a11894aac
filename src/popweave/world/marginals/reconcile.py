"""Make the tables of one region agree, where logic ties them together."""

import numpy as np

from popweave.fit.ipf import Margin, ipf

# Which size classes (rows) each household type (columns) can have.
_SIZE_BY_TYPE = np.array(
    [[1, 0, 0, 0, 0, 0, 0, 0], [0, 1, 0, 1, 0, 0, 0, 1]] + [[0, 0, 1, 1, 1, 1, 1, 1]] * 4,
    dtype=float,
)
# Which education (columns) those under 10, those of 10 to 14 and all older can have.
_AGE_BY_EDUCATION = np.array([[1, 0, 0, 0, 0], [1, 1, 1, 0, 0], [1, 1, 1, 1, 1]], dtype=float)
_UNDER_TEN = 0.5  # of the class 5-14


def reconcile_households(
    sizes: np.ndarray, types: np.ndarray, trust: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Shares of sizes and of types, a row per region, that some set of households has.

    Where `trust` is 1 the sizes stay, where it is 0 the types, and at 0.5 they meet halfway.
    """
    by_size, by_type = _fit_both_ways(_SIZE_BY_TYPE, sizes, types)
    joint = trust[:, None, None] * by_size + (1 - trust[:, None, None]) * by_type
    return joint.sum(axis=2), joint.sum(axis=1)


def size_by_type(sizes: np.ndarray, types: np.ndarray, seed: np.ndarray) -> np.ndarray:
    """Per region, the types' shares within each size, with the odds of the `seed`'s table."""
    start = _SIZE_BY_TYPE * (seed / (seed.sum() + 1e-300) + 1e-6) * np.ones((len(sizes), 1, 1))
    margins = [Margin(types[:, None, :] + 1e-12), Margin(sizes[:, :, None] + 1e-12)]
    table = ipf(start, margins, sweeps=100, tolerance=1e-6) + 1e-30 * start
    return np.asarray(table / table.sum(axis=2, keepdims=True))


def reconcile_education(ages: np.ndarray, education: np.ndarray) -> np.ndarray:
    """Shares of education that leave small children without a diploma. The ages stay."""
    young = ages[:, 0] + _UNDER_TEN * ages[:, 1]
    groups = np.column_stack([young, (1 - _UNDER_TEN) * ages[:, 1], ages[:, 2:].sum(axis=1)])
    return _fit_both_ways(_AGE_BY_EDUCATION, groups, education)[0].sum(axis=1)


def _fit_both_ways(
    support: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Iterative proportional fitting of the joint table: once with exact rows, once columns.

    If the margins agree, the two are one table. If not, each is the nearest that keeps its side.
    """
    by_rows, by_columns = Margin(rows[:, :, None] + 1e-14), Margin(columns[:, None, :] + 1e-14)
    table = ipf(support * by_columns.totals, [by_rows, by_columns])
    table = ipf(table + 1e-100 * support, [by_rows], sweeps=1)
    return table, ipf(table + 1e-100 * support, [by_columns], sweeps=1)
