"""Years of age, variants and thinning."""

from dataclasses import replace

import numpy as np
import pytest
from survey_helpers import fabricated

from popweave.core.attributes import AGE_YEARS, ATTRIBUTES, CHILD, PARTNER, age_class
from popweave.world.surveys.ages import least_years, smooth_pyramid
from popweave.world.surveys.harmonise import harmonise
from popweave.world.surveys.templates import make_seed, thin


def sample_of(report=lambda years, rng: years, households=3000, seed=0):
    persons = fabricated(households, seed=seed)
    years = report(persons["years"].to_numpy(), np.random.default_rng(seed)).astype(np.int8)
    names = ("RELATE_HEAD", "GENDER", "EDUC", "RURAL", "WEALTH")
    columns = {name: persons[name].to_numpy() for name in names}
    columns |= {"AGE": age_class(years), AGE_YEARS: years}
    return harmonise(persons["household"].to_numpy(), persons["weight"].to_numpy(), columns, "s")[0]


def pyramid(seed):
    return np.bincount(seed.columns[AGE_YEARS], seed.weights[seed.household], 101)


def whipple(seed):
    return 500 * pyramid(seed)[25:61:5].sum() / pyramid(seed)[23:63].sum()


def gaps(seed, relation):
    years = seed.columns[AGE_YEARS]
    return (years[seed.starts][seed.household] - years)[seed.columns["RELATE_HEAD"] == relation]


def check(seed):
    years = seed.columns[AGE_YEARS]
    assert list(seed.columns) == [*ATTRIBUTES, AGE_YEARS]
    assert years.dtype == np.int8 and 0 <= years.min() <= years.max() <= 100
    assert (age_class(years) == seed.columns["AGE"]).all()
    assert gaps(seed, CHILD).min() >= 13 and (years >= least_years(seed)).all()
    assert 95 < whipple(seed) < 105


@pytest.mark.parametrize("seed", range(3))
def test_heaps_are_spread_and_couples_stay_close(seed):
    heaped = sample_of(
        lambda y, rng: np.where(rng.random(len(y)) < 0.5, (y + 2) // 5 * 5, y), seed=seed
    )
    assert whipple(heaped) > 250
    made = make_seed(heaped, 0)
    check(made)
    assert gaps(made, PARTNER).std() < 1.2 * gaps(heaped, PARTNER).std()


def test_a_fitted_region_is_smoothed_within_its_five_year_classes():
    seed = make_seed(sample_of(), 0)
    copies = np.where(seed.columns[AGE_YEARS][seed.starts] % 5, 1, 4)
    fitted = replace(seed, weights=copies)
    assert whipple(fitted) > 130
    smoothed = smooth_pyramid(fitted, copies)
    check(smoothed)
    assert (smoothed.columns[AGE_YEARS] // 5 == seed.columns[AGE_YEARS] // 5).all()


def test_the_oldest_take_the_nations_classes_and_keep_their_number():
    seed = make_seed(sample_of(lambda years, rng: np.minimum(years + 25, 90)), 0)
    wanted = [[0.3, 0.3, 0.25, 0.15], [0.5, 0.3, 0.2, 0.0]]
    before = seed.columns[AGE_YEARS]
    after = smooth_pyramid(seed, np.ones(len(seed), int), wanted).columns[AGE_YEARS]
    assert (np.minimum(after, 85) // 5 == np.minimum(before, 85) // 5).all()
    for gender, shares in enumerate(wanted):
        own = after[(after >= 85) & (seed.columns["GENDER"] == gender)]
        assert np.bincount(own // 5 - 17, minlength=4) / len(own) == pytest.approx(shares, abs=0.02)


def test_a_top_code_is_spread_upwards():
    coded = sample_of(lambda years, rng: np.minimum(years, 70))
    before, after = pyramid(coded), pyramid(make_seed(coded, 0))
    assert before[70] > 5 * before[69]
    assert after[70] < 1.5 * after[69] and after[85:].sum() > 0


def test_drawn_years_keep_generations_and_couples_plausible():
    sample = sample_of()
    made = make_seed(
        replace(sample, columns={n: c for n, c in sample.columns.items() if n != AGE_YEARS}), 0
    )
    check(made)
    assert abs(np.median(gaps(made, CHILD)) - np.median(gaps(sample, CHILD))) <= 2
    assert gaps(made, PARTNER).std() < 1.3 * gaps(sample, PARTNER).std()


def test_a_young_sample_can_bear_an_old_and_schooled_population():
    young = sample_of(lambda years, rng: years * 0.8)
    made = make_seed(young, 0.3)
    check(made)
    years, educated = made.columns[AGE_YEARS], made.columns["EDUC"] == 5
    for gender in (0, 1):
        own = years[(made.columns["GENDER"] == gender) & educated]
        assert np.bincount(own // 5, minlength=21)[14:].min() >= 2
    assert pyramid(made)[90:].sum() < 0.003 * pyramid(made).sum()


def test_thinning_keeps_the_shares_and_favours_the_rare():
    sample = sample_of(households=6000)
    thinned = thin(sample, 1500)
    assert len(thinned) == 1500
    for name in ("HHTYPE", "HHSIZE_CAT", "RURAL", "AGE", "EDUC"):
        ours, theirs = (
            np.bincount(s.columns[name], s.weights[s.household], 9) / (s.weights @ s.sizes)
            for s in (thinned, sample)
        )
        assert np.abs(ours - theirs).sum() / 2 < 0.03
    assert (thinned.sizes > 10).sum() > 0.5 * (sample.sizes > 10).sum() > 0
