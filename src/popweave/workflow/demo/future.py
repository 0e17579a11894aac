"""The demo's scenarios. They bear the names of real ones, and are as fictional as its countries."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.workflow.demo.world import COUNTRIES, YEAR, World
from popweave.world.anchors.persons import AGES, SHAPE

_YEARS = (1990, YEAR, 2050, 2100)
_PACE = {"un": 0.9, "ssp1": 1.4, "ssp2": 1.0, "ssp3": 0.4}  # of development, after the base year


def write_scenarios(world: World, folder: Path) -> None:
    persons, urban = world.persons, []
    cells = pd.DataFrame(product(AGES, ["female", "male"], range(1, 6)))
    cells.columns = ["age", "sex", "education"]
    for name, pace in _PACE.items():
        parts = []
        for (country, own), year in product(persons.groupby("country"), _YEARS):
            centuries = (year - YEAR) / 100
            progress = centuries * (pace if year > YEAR else 1)
            counts = _developed(own, progress)
            growth = np.exp((0.85 - COUNTRIES[str(country)][1]) * centuries * 3 - progress / 3)
            count = (counts * growth * len(own) / counts.sum()).round(2).ravel()
            parts.append(cells.assign(country=country, year=year, count=count))
            odds = (1 / own["RURAL"].mean() - 1) * np.exp(2 * progress)
            urban.append((name, country, year, round(100 * odds / (1 + odds), 2)))
        rows = pd.concat(parts)[["country", "year", "age", "sex", "education", "count"]]
        write_csv(folder / f"{name}.csv", rows)
    columns = ["scenario", "country", "year", "urban"]
    write_csv(folder / "urban.csv", pd.DataFrame(urban, columns=columns))
    groups = [
        (c, "South" if family == "dhs" else "North") for c, (family, _, _) in COUNTRIES.items()
    ]
    write_csv(folder / "subregions.csv", pd.DataFrame(groups, columns=["country", "subregion"]))


def _developed(persons: pd.DataFrame, progress: float) -> np.ndarray:
    """Persons by age, gender and education, who grow older and stay longer at school."""
    counts = np.zeros(SHAPE)
    age = np.minimum(persons["years"] // 5, len(AGES) - 1)
    np.add.at(counts, (age, persons["GENDER"], persons["EDUC"] - 1), 1)
    schooled = counts * np.exp(progress * np.arange(5) * (AGES >= 15)[:, None, None])
    levels = schooled / np.maximum(schooled.sum(axis=2, keepdims=True), 1e-9)
    ageing = np.exp(progress * AGES / 60)[:, None, None]
    return np.asarray(counts.sum(axis=2, keepdims=True) * ageing * levels)
