import numpy as np
import pytest

from popweave.fit.entropy import entropy
from popweave.fit.even import HEAVY, inertia_of, lighten


def households(number, seed=0):
    """Their sizes, and what each adds to the persons of three categories."""
    rng = np.random.default_rng(seed)
    sizes = rng.geometric(0.22, number)
    return sizes, rng.multinomial(sizes, [0.3, 0.3, 0.4]).astype(float)


@pytest.mark.parametrize("number", [500, 80_000])
def test_inertia_equals_dividing_each_row_by_it(number):
    sizes, incidence = households(number)
    targets, inertia = np.array([5e5, 2e5, 3e5]), inertia_of(sizes)
    prior = np.full(number, 1e6 / sizes.sum())
    solution = entropy(incidence, targets, prior, inertia=inertia)
    divided = entropy(incidence / inertia[:, None], targets, prior * inertia)
    assert solution.converged and solution.weights == pytest.approx(divided.weights / inertia, 1e-5)
    assert solution.weights.max() < entropy(incidence, targets, prior).weights.max()


@pytest.mark.parametrize("seed", range(3))
def test_a_heavy_template_is_cut_back_and_the_counts_stay(seed):
    sizes, incidence = households(2000, seed)
    weights = np.full(len(sizes), 100.0)
    weights[sizes.argmax()] = 0.1 * weights @ sizes / sizes.max()
    light = lighten(incidence, weights, sizes)
    assert light @ incidence == pytest.approx(weights @ incidence, abs=0.02)
    assert (light * sizes).max() < HEAVY * (weights @ sizes)
