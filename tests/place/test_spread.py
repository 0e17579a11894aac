"""The table of kinds of household by classes of cell, and the draws from it."""

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

from popweave.place.cell_lists import Cells
from popweave.place.cells import CellPlacer, total_variation
from popweave.place.spread import Spread

seeds = st.integers(0, 2**32)


def fit(people, rural, sizes, kinds, growth=(1, 1)):
    row, column = np.zeros(len(people), int), np.arange(len(people))
    cells = Cells(Affine.identity(), row, column, np.array(people), np.array(rural), growth=growth)
    return Spread.fit(cells, {"RURAL": np.array(kinds)}, np.array(sizes))


def place_in_batches(spread, sizes, kinds, batches, rng):
    placer, parts = CellPlacer(spread), np.array_split(np.arange(len(sizes)), batches)
    cells = np.concatenate([placer.draw(sizes[part], kinds[part], rng) for part in parts])
    return placer.placed()[0], cells


@given(seeds, st.integers(1, 30), st.floats(0, 1), st.floats(0, 1))
def test_cells_keep_their_share_and_households_their_type_where_there_is_room(
    seed, count, rural_cells, rural_persons
):
    rng = np.random.default_rng(seed)
    people, rural = rng.lognormal(0, 2, count), rng.random(count) < rural_cells
    persons = np.round(np.array([1 - rural_persons, rural_persons]) * 1e6)
    spread = fit(people, rural, persons, [0, 1])
    assert spread.cell_persons == pytest.approx(people / people.sum() * persons.sum(), abs=1.01)
    assert spread.table.sum(axis=1) == pytest.approx(persons)
    room = people[rural].sum() / people.sum() * persons.sum()
    assert spread.mismatched == pytest.approx(abs(room - persons[1]), abs=1.01)


def test_town_and_country_cells_follow_their_growth_and_not_their_totals():
    spread = fit([300.0, 100.0, 600.0], [0, 0, 1], [200, 1600], [0, 1], growth=(3, 1))
    assert spread.cell_persons == pytest.approx([900, 300, 600])
    assert spread.table == pytest.approx(np.array([[200, 0], [1000, 600]]))


def test_a_region_without_people_or_without_types_is_spread_too():
    assert not fit([1.0, 3.0], [0, 1], [0, 0], [0, 1]).cell_persons.any()
    cells = Cells(Affine.identity(), *np.zeros((2, 2), int), np.array([1.0, 3.0]), np.arange(2))
    spread = Spread.fit(cells, {}, np.array([100]))
    assert spread.cell_persons == pytest.approx([25, 75]) and not spread.mismatched


@given(seeds, st.integers(2, 40), st.integers(1, 6))
def test_each_cell_gets_its_share_to_within_a_few_households(seed, count, batches):
    rng = np.random.default_rng(seed)
    people, rural = rng.lognormal(0, 2, count), np.arange(count) % 2
    sizes, kinds = rng.integers(1, 7, 3000), rng.integers(0, 2, 3000)
    spread = fit(people, rural, sizes, kinds)
    persons, cells = place_in_batches(spread, sizes, kinds, batches, rng)
    assert (persons == np.bincount(cells, sizes, count)).all()
    assert np.abs(persons - people / people.sum() * sizes.sum()).max() < 18
    assert sizes[rural[cells] != kinds].sum() == pytest.approx(spread.mismatched, abs=12)


def test_households_in_template_order_mix_and_sparse_land_keeps_its_total():
    rng = np.random.default_rng(0)
    people = rng.permutation(np.repeat([0.3, 1000.0], [5000, 100]))
    sizes = np.repeat([1, 3, 6], 10_150)
    spread = fit(people, np.zeros(5100), sizes, 0 * sizes)
    persons, cells = place_in_batches(spread, sizes, 0 * sizes, 60, rng)
    assert persons[people < 1].sum() == pytest.approx(1500, rel=0.05)
    mix = pd.crosstab(np.where(people[cells] < 1, -1, cells), sizes, normalize="index")
    assert np.abs(mix - 1 / 3).max().max() < 0.12
    assert total_variation(persons[people > 1], people[people > 1]) < 0.003
