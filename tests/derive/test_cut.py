"""Ranking and cutting meets its shares, and leaves the people as they were."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights, rank_and_cut

from helpers import examples


def templates(rng, number, most):
    sizes = rng.integers(1, 7, number)
    seed = Seed({"ID": np.arange(sizes.sum())}, sizes, np.ones(number))
    return seed, rng.integers(1, most + 1, number)


@examples(150)
@given(
    st.integers(0, 10**6),
    st.integers(1, 40),
    st.sampled_from([1, 3, 5000]),
    st.sampled_from(["person", "household"]),
)
def test_every_group_gets_its_shares_and_nobody_changes(number, size, most, level):
    rng = np.random.default_rng(number)
    seed, counts = templates(rng, size, most)
    units = size if level == "household" else seed.sizes.sum()
    groups, shares = rng.integers(-1, 4, units), rng.random((4, 3)) * (rng.random((4, 3)) < 0.7)
    cut = rank_and_cut(seed, counts, level, rng.normal(size=units), shares, rng, groups)

    per_member = cut.counts[cut.seed.household]
    assert (np.bincount(cut.seed.columns["ID"], per_member) == counts[seed.household]).all()
    assert cut.counts.min() > 0
    persons = per_member if level == "person" else cut.counts * cut.seed.sizes
    group = groups[cut.source]
    assert ((cut.classes == -1) == ((group == -1) | ~shares.any(axis=1)[group])).all()
    for row in np.flatnonzero(shares.any(axis=1)):
        got = np.bincount(cut.classes[group == row], persons[group == row], 3)
        wanted = got.sum() * shares[row] / shares[row].sum()
        assert np.abs((got - wanted).cumsum()).max() <= (0.5 if level == "person" else 3) + 1e-6
        assert not got[shares[row] == 0].any()


def test_without_chance_classes_and_ranks_follow_the_score():
    rng = np.random.default_rng(0)
    seed, counts = templates(rng, 500, 50)
    score = rng.normal(size=500)
    cut = rank_and_cut(seed, counts, "household", score, [1, 2, 1], rng, chance=0, heaviest=1)
    order = np.argsort(cut.ranks)
    assert (np.diff(score[cut.source][order]) >= 0).all()
    assert (np.diff(cut.classes[order]) >= 0).all()
    assert len(cut.seed) <= 502
    assert np.average(cut.ranks, weights=cut.counts * cut.seed.sizes) == pytest.approx(0.5)


def test_a_heavy_template_draws_its_chance_in_parts():
    seed = Seed({}, np.array([1, 1]), np.ones(2))
    rng = np.random.default_rng(0)
    cut = rank_and_cut(seed, np.array([10**6] * 2), "household", np.array([0, 1]), [1, 1], rng)
    above = cut.counts[(cut.source == 0) & (cut.classes == 1)].sum() / 10**6
    assert 0.2 < above < 0.4 and len(cut.seed) <= 201


def test_an_empty_region_keeps_its_template():
    seed = Seed({}, np.array([2]), np.ones(1))
    cut = rank_and_cut(seed, np.array([0]), "person", np.zeros(2), [1, 1], np.random.default_rng(0))
    assert cut.counts.tolist() == [0] and len(cut.classes) == 2


def test_a_seed_is_cut_by_its_weights_with_a_least_share():
    order, weights = np.arange(100)[::-1], np.ones(100)
    classes = cut_weights(order, weights, np.array([0.0, 3.0, 1.0]), least=0.25)
    assert classes[order].tolist() == [0] * 20 + [1] * 60 + [2] * 20
