"""Give a finished population a new attribute. Persons stream by; only their combinations are kept."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from popweave.controls.categories import category_key, matches
from popweave.core.attributes import Level
from popweave.core.errors import InputError, some, suggest
from popweave.core.files import PathLike
from popweave.core.randomness import generator
from popweave.files.output.households import Households
from popweave.files.output.parquet import persons, read_households, read_metadata, write_compact
from popweave.fit.ipf import Margin, ipf

PARTNER = "partner."
Batches = Callable[[], Iterable[pa.Table]]


@dataclass(frozen=True)
class Predictor:
    """`effects` has a row per class, and a column per outcome. A value in no class has no effect."""

    name: str
    classes: list[str]
    effects: np.ndarray


@dataclass(frozen=True)
class Regression:
    """The outcomes are `labels`; or for a number, classes of `donors`, each values and weights."""

    name: str
    level: Level
    source: str
    intercept: np.ndarray
    predictors: list[Predictor]
    labels: list[Any]
    donors: list[tuple[np.ndarray, np.ndarray]]
    totals: dict[str, np.ndarray]

    def total_of(self, region: str) -> np.ndarray | None:
        """Under the region's code as it is written, or else under the one that is spelt alike."""
        if region in self.totals:
            return self.totals[region]
        alike = [code for code in self.totals if category_key(code) == category_key(region)]
        return self.totals[alike[0]] if len(alike) == 1 else None

    def draw(self, batches: Batches, region: str, seed: int) -> Iterator[pa.Array]:
        """The new column for each of a region's batches, which hold whole households."""
        total, factor = self.total_of(region), 1.0
        if self.donors and total is not None:
            sums = [(own.sum(), len(own)) for own, _ in self._values(batches, region, seed, None)]
            summed, units = np.sum([(0, 0), *sums], axis=0)
            factor = total[0] * units / summed if summed else 1.0
        for values, unit in self._values(batches, region, seed, None if self.donors else total):
            yield (
                pa.array(values[unit] * factor)
                if self.donors
                else pa.array(self.labels).take(values[unit])
            )

    def _values(
        self, batches: Batches, region: str, seed: int, total: np.ndarray | None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        rng, shape = (
            generator(seed, region, self.name),
            [len(p.classes) + 1 for p in self.predictors],
        )
        seen = [np.unique(self._keys(batch)[0], return_counts=True) for batch in batches()]
        if not seen:
            return
        keys, of = np.unique(np.concatenate([own for own, _ in seen]), return_inverse=True)
        units = np.bincount(of, np.concatenate([counts for _, counts in seen])).astype(np.int64)
        logits = np.tile(self.intercept, (len(keys), 1))
        for predictor, codes in zip(self.predictors, np.unravel_index(keys, shape), strict=True):
            logits += np.vstack([predictor.effects, 0 * self.intercept])[codes]
        left = _outcomes(np.exp(logits - logits.max(axis=1, keepdims=True)), units, total, rng)
        for batch in batches():
            own, unit = self._keys(batch)
            own = np.searchsorted(keys, own)
            wanted, taken = np.bincount(own, minlength=len(keys)), np.zeros_like(left)
            for c in range(left.shape[1]):  # an urn per combination, so that the totals hold
                taken[:, c] = rng.hypergeometric(left[:, c], left[:, c + 1 :].sum(axis=1), wanted)
                wanted = wanted - taken[:, c]
            left, outcome = left - taken, np.empty(len(own), dtype=np.int64)
            order = np.argsort(own + rng.random(len(own)))
            outcome[order] = np.repeat(np.indices(taken.shape)[1].ravel(), taken.ravel())
            values = outcome.astype(float) if self.donors else outcome
            for c, (numbers, weights) in enumerate(self.donors):
                values[outcome == c] = rng.choice(
                    numbers, taken[:, c].sum(), p=weights / weights.sum()
                )
            yield values, unit

    def _keys(self, batch: pa.Table) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's combination of classes, and each row's unit."""
        ids = _column(batch, "HID", self.name).to_numpy()
        first = np.append(True, ids[1:] != ids[:-1])[: len(ids)]
        home, codes = np.cumsum(first) - 1, []
        for predictor in self.predictors:
            name = predictor.name.removeprefix(PARTNER)
            counted = name == "size" and name not in batch.column_names
            column = (
                pa.array(np.bincount(home)[home]) if counted else _column(batch, name, self.name)
            )
            own = self._classes(column, predictor)
            if name != predictor.name:
                relation = "relation" if "relation" in batch.column_names else "RELATE_HEAD"
                said = pc.cast(_column(batch, relation, self.name), pa.string())
                partners = np.flatnonzero(pc.is_in(said, pa.array(["2", "partner"])))
                of_home = np.full(first.sum(), len(predictor.classes))
                of_home[home[partners]] = own[partners]
                own = of_home[home]
            codes.append(own[first] if self.level == "household" else own)
        keys = np.ravel_multi_index(codes, [len(p.classes) + 1 for p in self.predictors])
        return keys, home if self.level == "household" else np.arange(len(ids))

    def _classes(self, column: pa.Array, predictor: Predictor) -> np.ndarray:
        column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
        coded = column.dictionary_encode(null_encoding="encode")
        values = coded.dictionary.to_pylist()
        inside = matches(values, predictor.classes)
        if not inside.any() and len(set(values) - {None, -1}) > 1:
            cause = (
                f"has {some(predictor.classes)}, but the population {some(values)}; see `classes`"
            )
            raise InputError(self.source, cause, f"predictor {predictor.name}")
        found = np.where(inside.any(axis=1), inside.argmax(axis=1), len(predictor.classes))
        return found[coded.indices.to_numpy()]


def _column(batch: pa.Table, name: str, attribute: str) -> pa.Array:
    if name not in batch.column_names:
        cause = f"the population has no column {name!r}{suggest(name, batch.column_names)}"
        raise InputError(f"attribute {attribute}", cause)
    return batch[name].combine_chunks()


def _outcomes(
    odds: np.ndarray, units: np.ndarray, total: np.ndarray | None, rng: np.random.Generator
) -> np.ndarray:
    """How many of each combination (row) get each outcome. `total` shifts the intercepts."""
    chances = odds / odds.sum(axis=1, keepdims=True)
    if total is None or not units.any() or not (np.isnan(total).any() or total.any()):
        return rng.multinomial(units, chances)
    free, held = np.isnan(total), np.nan_to_num(total)
    if held.sum() >= units.sum() or not free.any():
        held, free = held * (units.sum() / held.sum()), np.zeros_like(free)
    outcome = np.where(free, -1, np.arange(len(total)))
    start = units[:, None] * (chances + 1e-100)
    table = ipf(start, [Margin(held, outcome), Margin(units[:, None] * 1.0)], 500, 1e-9)
    chances, left = table / table.sum(axis=1, keepdims=True), table.sum(axis=0) * free
    goal = held + left * (units.sum() - held.sum()) / max(left.sum(), 1e-100)
    order = np.argsort(free, kind="stable")  # whole counts first, so that they stay as they are
    goal[order] = np.diff(np.rint(np.cumsum(goal[order])), prepend=0)
    counts = rng.multinomial(units, chances)
    while (surplus := counts.sum(axis=0) - goal.astype(np.int64)).any():
        over, under = surplus.argmax(), surplus.argmin()
        likely = counts[:, over] * (chances[:, under] + 1e-12)
        moved = rng.multinomial(min(surplus[over], -surplus[under]), likely / likely.sum())
        counts[:, [over, under]] += np.minimum(moved, counts[:, over])[:, None] * [-1, 1]
    return counts


def extend_file(path: PathLike, models: Sequence[Regression], seed: int) -> None:
    """Rewrite a compact file with each new attribute in turn, so one may predict the next.

    Every copy of a template draws for itself, and those that are still equal are merged again.
    """
    for model in models:
        metadata = read_metadata(path)
        region = metadata["region"]
        facts = {
            "from": [p.name for p in model.predictors],
            "held": model.total_of(region) is not None,
        }
        metadata.setdefault("attributes", {})[model.name] = facts
        write_compact(path, region, _extended(path, model, region, seed), metadata)


def _extended(path: PathLike, model: Regression, region: str, seed: int) -> Iterator[Households]:
    def batches() -> Iterator[pa.Table]:
        return persons(read_households(path))

    for batch, column in zip(batches(), model.draw(batches, region, seed), strict=True):
        if model.name in batch.column_names:
            raise InputError(f"attribute {model.name}", "the population has this column already")
        sizes = np.unique(batch["HID"].to_numpy(), return_counts=True)[1]
        members = batch.drop_columns("HID").append_column(model.name, column)
        yield Households(members, sizes, np.ones(len(sizes))).merged()
