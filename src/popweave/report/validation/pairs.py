"""Equation 1 of GLOPOP-S: squared gaps between the shares of persons with two characteristics."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from popweave.core.attributes import ATTRIBUTES, CORE
from popweave.core.seed import Seed

SCORED = list(dict.fromkeys(["RURAL", *CORE["lis"], *CORE["dhs"]]))
_OWNER = np.repeat(np.arange(len(SCORED)), [len(ATTRIBUTES[name].codes) for name in SCORED])


@dataclass(frozen=True)
class Pairs:
    """`shares` has a row and a column per category of `SCORED`, so its diagonal is the marginals.

    Only the `attributes` are known.
    """

    shares: np.ndarray
    attributes: frozenset[str]

    def independent(self) -> "Pairs":
        """The same marginals, with no association between attributes."""
        marginals = self.shares.diagonal()
        return Pairs(np.outer(marginals, marginals), self.attributes)


def pair_shares(seed: Seed, copies: np.ndarray | None = None) -> Pairs:
    """The shares in a population of so many `copies` of each household, by default its weight."""
    names = [name for name in SCORED if seed.has(name)]
    first = {n: np.searchsorted(_OWNER, SCORED.index(n)) - ATTRIBUTES[n].codes[0] for n in names}
    cells = np.column_stack([seed.columns[name] + first[name] for name in names])
    weights = (seed.weights if copies is None else copies)[seed.household]
    rows = np.arange(0, cells.size + 1, len(names))
    has = sparse.csr_array((np.ones(cells.size), cells.ravel(), rows), (len(cells), len(_OWNER)))
    return Pairs((has.T @ (has * weights[:, None])).toarray() / weights.sum(), frozenset(names))


def squared_error(
    known: Mapping[str, Pairs], synthetic: Mapping[str, Pairs], attributes: Collection[str]
) -> float:
    """Summed over the `known` regions, and over each pair of different `attributes` once."""
    used = np.isin(_OWNER, [SCORED.index(name) for name in attributes])
    cells = (_OWNER[:, None] < _OWNER) & used & used[:, None]
    gaps = [(known[code].shares - synthetic[code].shares)[cells] for code in known]
    return float(np.square(gaps).sum())
