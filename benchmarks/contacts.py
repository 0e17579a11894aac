"""Fit the model of daily contacts to contact diaries, and score it on surveys left out.

Usage: python benchmarks/contacts.py DIARIES.csv PREM.csv FOLDER [--mirror FOLDER]

It builds each survey's country in the survey's year, in FOLDER, and keeps the counts there. The
error is the total variation between tables of all contacts, made symmetric. The last lines are the
parameters of a fit to all surveys, for `results/mixing/model.py`.

Both tables have `country`, `setting`, `age_from`, `contact_age_from` and `contacts_per_person`, and
the diaries also `source` and `year`. The diaries are those of POLYMOD (Mossong et al.), Willem et
al., Horby et al., Melegaro et al. and Zhang et al. from github.com/lwillem/socrates_rshiny, of
GlobalMix from github.com/lopmanlab/GlobalMix, and of Kiti et al. The matrices of Prem et al. (2021)
are from github.com/kieshaprem/synthetic-contact-matrices. They were fitted to POLYMOD, so the
comparison is made on the other surveys.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import asdict, dataclass, fields
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from popweave import Results
from popweave.core.attributes import AGE_YEARS
from popweave.files.output.parquet import read_households
from popweave.results.ages import Ages
from popweave.results.mixing.day import Day
from popweave.results.mixing.model import (
    FITTED,
    ROLES,
    SETTINGS,
    Parameters,
    in_classes,
    meetings,
)
from popweave.results.mixing.tally import count_pairs

BANDS = [0, 5, 10, 20, 30, 40, 60]
CONTINENTS = {"America": ["GTM"], "Asia": ["CHN", "IND", "VNM"], "Africa": ["KEN", "ZWE"]}
EUROPE_COUNTS_AS = 3  # surveys; its nine would otherwise decide the fit
YEARS = np.arange(ROLES[0])


@dataclass(frozen=True)
class Survey:
    """`observed` and `prem` have all contacts by setting, in the classes that begin at `starts`."""

    source: str
    country: str
    starts: list[int]
    observed: dict[str, np.ndarray]
    prem: dict[str, np.ndarray]
    persons: np.ndarray  # by role
    pairs: np.ndarray  # of housemates, by their classes

    @property
    def continent(self) -> str:
        return next((name for name in CONTINENTS if self.country in CONTINENTS[name]), "Europe")

    def predicted(self, model: Parameters) -> dict[str, np.ndarray]:
        tables = dict.fromkeys(SETTINGS, 0)
        tables["home"] = model.housemate * self.pairs
        for meeting in meetings(self.persons, self.pairs.sum(), model):
            tables[meeting.setting] += in_classes(meeting.totals(self.persons), self.starts)
        return tables | {"all": sum(tables.values())}

    def errors(self, tables: dict[str, np.ndarray]) -> dict[str, float]:
        """On BANDS, or on the survey's own classes where those do not fit into them."""
        starts = BANDS if set(BANDS) <= set(self.starts) else self.starts
        rows = [self.starts.index(year) for year in starts]

        def shares(table: np.ndarray) -> np.ndarray:
            return np.add.reduceat(np.add.reduceat(table, rows, 0), rows, 1) / table.sum()

        seen = self.observed
        return {name: np.abs(shares(tables[name]) - shares(seen[name])).sum() / 2 for name in seen}


def count_countries(year: int, countries: list[str], folder: Path, mirror: str | None) -> None:
    """Save each country's persons by role, and its pairs of housemates by single years."""
    config = {"extends": "world.yaml", "run": "run", "year": year, "countries": countries}
    config |= {"mirror": str(Path(mirror).resolve())} if mirror else {}
    (folder / "run.yaml").write_text(json.dumps(config))
    command = [sys.executable, "-m", "popweave", "run", "compact", "--cores", "1"]
    subprocess.run([*command, "--configfile", "run.yaml"], cwd=folder, check=True)
    results = Results(folder / "results/run")
    day = Day.of(results, Ages(AGE_YEARS))
    for country in countries:
        persons, pairs = np.zeros(np.prod(ROLES)), np.zeros((len(YEARS), len(YEARS)))
        for region in results.select(country):
            for part in read_households(region.households, day.columns):
                years = day.ages.years(part.members)
                np.add.at(persons, day.roles(part, region, years), part.copies.repeat(part.sizes))
                pairs += count_pairs(years, part.sizes, part.copies, len(YEARS))[1][:-1, :-1]
        np.savez(folder / f"{country}-{year}.npz", persons=persons.reshape(ROLES), pairs=pairs)


def all_contacts(rows: pd.DataFrame, ages: np.ndarray, starts: list[int]) -> dict[str, np.ndarray]:
    """A source's rates times the persons by `ages`. Within its classes, contacts follow persons."""
    tables = {}
    for setting, cells in rows.groupby("setting"):
        rates = cells.pivot(index="age_from", columns="contact_age_from")["contacts_per_person"]
        band = np.searchsorted(rates.index, YEARS, "right") - 1
        within = ages / np.bincount(band, ages)[band]
        table = ages[:, None] * rates.to_numpy()[np.ix_(band, band)] * within
        tables["community" if setting == "other" else setting] = (
            in_classes(table + table.T, starts) / 2
        )
    return {"all": sum(tables.values())} | tables


def read_surveys(options: argparse.Namespace) -> list[Survey]:
    diaries, prem, surveys = pd.read_csv(options.diaries), pd.read_csv(options.prem), []
    options.folder.mkdir(parents=True, exist_ok=True)
    for year, countries in diaries.groupby("year")["country"].unique().items():
        if not all((options.folder / f"{code}-{year}.npz").exists() for code in countries):
            count_countries(int(year), list(countries), options.folder, options.mirror)
    for (source, country, year), rows in diaries.groupby(["source", "country", "year"]):
        counts = np.load(options.folder / f"{country}-{year}.npz")
        starts, ages = sorted(set(rows["age_from"])), counts["persons"].sum(axis=(1, 2))
        tables = [all_contacts(r, ages, starts) for r in (rows, prem[prem["country"] == country])]
        pairs = in_classes(counts["pairs"], starts)
        surveys.append(Survey(source, country, starts, *tables, counts["persons"], pairs))
    return surveys


def fit(surveys: list[Survey]) -> Parameters:
    """Least squares on the roots of shares: of each table's cells, and of the settings."""
    european = sum(survey.continent == "Europe" for survey in surveys)

    def gaps(values: np.ndarray) -> np.ndarray:
        found = []
        for survey in surveys:
            weight = EUROPE_COUNTS_AS / european if survey.continent == "Europe" else 1
            sides = survey.predicted(Parameters(*values)), survey.observed
            compared = [[side[name] for side in sides] for name in survey.observed]
            if "home" in survey.observed:
                compared.append([np.array([side[s].sum() for s in SETTINGS]) for side in sides])
            gap = [np.sqrt(a / a.sum()).ravel() - np.sqrt(b / b.sum()).ravel() for a, b in compared]
            level = 0.1 * np.log(sides[0]["all"].sum() / sides[1]["all"].sum())
            found.append(np.sqrt(weight) * np.concatenate([*gap, [level]]))
        return np.concatenate(found)

    # The start is the same for every fit, and knows nothing of the surveys that are left out.
    names = [field.name for field in fields(Parameters)]
    upper = [1 if name.endswith("peers") or name == "housemate" else np.inf for name in names]
    start = np.full(len(names), 0.5)
    return Parameters(*least_squares(gaps, start, bounds=(0.01, upper), ftol=1e-3, x_scale="jac").x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("diaries", "prem", "folder"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--mirror", help="a folder that has the downloads")
    surveys = read_surveys(parser.parse_args())
    rows = {}
    scored = [survey for survey in surveys if survey.source != "polymod"]
    for unit in ("country", "continent"):
        of = attrgetter(unit)
        models = {name: fit([s for s in surveys if of(s) != name]) for name in set(map(of, scored))}
        for survey in scored:
            left_out = survey.predicted(models[of(survey)])
            rows[f"{unit} left out", survey.country] = survey.errors(left_out)
    for survey in scored:
        rows["as shipped", survey.country] = survey.errors(survey.predicted(FITTED))
        rows["Prem et al.", survey.country] = survey.errors(survey.prem)
    table = pd.DataFrame(rows).T[[*SETTINGS, "all"]].sort_index()
    means = table.groupby(level=0).mean()
    means = means.join((means / means.loc["Prem et al."]).add_suffix(" ratio"))
    print(table.round(3).to_string(), means.round(3).to_string(), sep="\n\n", end="\n\n")
    for name, value in asdict(fit(surveys)).items():
        print(f"{name} = {value:.3g}")


if __name__ == "__main__":
    main()
