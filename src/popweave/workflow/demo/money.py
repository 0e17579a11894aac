"""The demo's surveys of money, and its economies' fictional futures."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.workflow.demo.world import COUNTRIES, YEAR

_UNSURVEYED = ("XAE", "XAI")
_FUTURES = {"ssp1": (0.025, -0.001), "ssp2": (0.018, 0.0), "ssp3": (0.006, 0.001)}  # GDP, Gini
_PAST_GROWTH = 0.02


def write_money(folder: Path) -> None:
    surveys = pd.DataFrame(
        {
            "country": country,
            "year": year,
            "welfare": "income" if family == "lis" else "consumption",
            "mean": np.exp(5.7 * hdi - 1.4 + _PAST_GROWTH * (year - YEAR)),
            "gini": 0.58 - 0.28 * hdi,
        }
        for (country, (family, hdi, _)), year in product(COUNTRIES.items(), (2000, YEAR))
        if country not in _UNSURVEYED
    )
    write_csv(folder / "money.csv", surveys.round(3))
    futures = pd.DataFrame(
        {
            "scenario": scenario,
            "country": country,
            "year": year,
            "gdp": np.exp(
                4 + 7.3 * hdi + (growth if year > YEAR else _PAST_GROWTH) * (year - YEAR)
            ),
            "gini": 0.58 - 0.28 * hdi + widening * max(year - YEAR, 0),
        }
        for scenario, (growth, widening) in _FUTURES.items()
        for (country, (_, hdi, _)), year in product(COUNTRIES.items(), (1990, YEAR, 2100))
    )
    write_csv(folder / "economy.csv", futures.round(3))
