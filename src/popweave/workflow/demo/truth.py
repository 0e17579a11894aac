"""A true population, with households, schooling and wealth that follow a region's development."""

import numpy as np
import pandas as pd

from popweave.core.attributes import CHILD, HEAD, NON_RELATIVE, PARTNER, RELATIVE


def true_persons(
    households: int, shdi: float, rural_share: float, rng: np.random.Generator
) -> pd.DataFrame:
    """One row per person, heads first, with age in `years` and a household's `means` unranked."""
    n = households
    rural = rng.random(n) < rural_share
    level = np.clip(shdi - 0.05 * rural, 0.3, 0.97)  # villages are younger and poorer
    age = (18 + 72 * rng.beta(1.2 + 1.1 * level, 3.5 - 1.1 * level)).astype(int)
    coupled = rng.random(n) < (0.98 - 0.35 * level) * np.interp(
        age, [18, 30, 60, 90], [0.4, 1, 1, 0.4]
    )
    male = rng.random(n) < np.where(coupled, 1.1 - 0.45 * level, 0.4)
    at_home = np.interp(age, [18, 28, 40, 52, 68, 90], [0.1, 0.6, 1, 0.7, 0.15, 0.08])
    numbers = {
        HEAD: np.ones(n, dtype=int),
        PARTNER: coupled.astype(int),
        CHILD: rng.poisson((7.6 - 6.6 * level) * at_home * np.where(coupled, 1, 0.45)),
        RELATIVE: rng.geometric(0.35 + 0.6 * level) - 1,
        NON_RELATIVE: rng.binomial(2, 0.02, n),
    }
    of = np.concatenate([np.repeat(np.arange(n), count) for count in numbers.values()])
    relation = np.repeat(list(numbers), [count.sum() for count in numbers.values()])
    size, head, by_role = len(of), age[of], [relation == role for role in numbers]

    spouse = np.maximum(head + np.where(male[of], -3, 3) + rng.normal(0, 4, size), 16)
    child = head - rng.uniform(17, np.clip(head, 18, 42))
    elder = (head < 55) & (rng.random(size) < 0.35)
    relative = np.where(elder, head + rng.uniform(20, 32, size), rng.uniform(0, 0.55 * head))
    years = np.select(by_role, [head, spouse, child, relative, rng.uniform(15, 45, size)])
    years = np.clip(years, 0, 95).astype(int)
    opposite = ~male[of] ^ (rng.random(size) < 0.01)
    gender = np.select(by_role[:2], [male[of], opposite], rng.random(size) < 0.51)

    standing = rng.normal(8 * (shdi - 0.7) - 0.6 * rural, 1)
    school = 9.5 + 9 * (shdi - 0.7) + 1.8 * standing[of] - 0.06 * np.maximum(years - 30, 0)
    school = np.minimum(school + rng.normal(0, 2.2, size), years - 6)
    persons = {
        "household": of,
        "RELATE_HEAD": relation,
        "RURAL": rural[of].astype(int),
        "years": years,
        "GENDER": gender.astype(int),
        "EDUC": np.digitize(school, [6, 8, 12, 15]) + 1,
        "means": np.exp(0.5 * standing + 0.4 * coupled + rng.normal(10, 0.3, n))[of],
        "AGRI_OWNERSHIP": (rng.random(n) < np.where(rural, 0.7, 0.15)).astype(int)[of],
    }
    for name, edges in {"FLOOR": [-2.2, -1.7], "WALL": [-2.8, -1.6], "ROOF": [-3.0, -2.3]}.items():
        persons[name] = np.digitize(standing + rng.normal(0, 0.8, n), edges)[of] + 1
    return pd.DataFrame(persons).sort_values(["household", "RELATE_HEAD"], ignore_index=True)
