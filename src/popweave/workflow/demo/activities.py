"""The demo's rates of school and work, which follow each country's development."""

from itertools import product
from pathlib import Path

import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.workflow.demo.world import COUNTRIES


def write_activities(folder: Path) -> None:
    school, work = [], []
    for (country, (_, hdi, _)), sex in product(COUNTRIES.items(), ("female", "male")):
        lag, is_male = 0.95 - hdi, sex == "male"
        who = {"country": country, "sex": sex}
        school += [
            who | {"level": "preschool", "attending": 95 - 160 * lag},
            who | {"level": "primary", "attending": 99.5 - 60 * lag**2, "over_age": 50 * lag},
            who | {"level": "lower secondary", "attending": 99 - 130 * lag**2 + 4 * lag * is_male},
            who | {"level": "upper secondary", "attending": 96 - 100 * lag + 10 * lag * is_male},
            who | {"level": "tertiary", "attending": 70 - 130 * lag},
        ]
        adults = {
            "employed": 52 + 14 * is_male + 20 * lag,
            "unemployed": 8 - 6 * lag,
            "farming": 1 + 260 * lag**2,
            "industry": (11 + 19 * is_male) * (1 - 1.4 * lag),
            "employees": 90 - 140 * lag,
        }
        work += [who | {"age": "15+"} | adults, who | {"age": "15-24", "employed": 34 + 40 * lag}]
    write_csv(folder / "school.csv", pd.DataFrame(school).round(1))
    write_csv(folder / "work.csv", pd.DataFrame(work).round(1))
