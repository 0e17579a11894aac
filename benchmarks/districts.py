"""Fit the slopes that sort households over cells, and score them with each country left out.

    python benchmarks/districts.py results/RUN DISTRICTS [INDEXES]

The run has the target `compact` and a grid. DISTRICTS has a GeoParquet file `<ISO3>.parquet` for
some of its countries, with `pop`, `adm1`, and `poverty`, `lack` or `income`. INDEXES has files of
the Relative Wealth Index whose names begin with a country's code.

The score is the share of the variance between districts, inside their `adm1` and weighted by
people, that is explained: one less the squared errors over it. Rates are taken at the line that
gives the country its true rate. Incomes are compared as logs.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from popweave.config.place import Wealth
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import built_regions
from popweave.place import sorting
from popweave.place.cell_lists import cell_lists
from popweave.place.polygons import Polygons
from popweave.place.spread import Spread
from popweave.place.wealth import read_index

SLOPES = {"density": np.arange(0, 0.42, 0.05), "index": np.arange(0, 0.75, 0.1)}


class Country:
    def __init__(self, results: Path, file: Path) -> None:
        self.districts = gpd.read_parquet(file).reset_index(drop=True)
        self.truth = next(name for name in ("poverty", "lack", "income") if name in self.districts)
        lists = [
            listed for listed in cell_lists(built_regions(results, file.stem)) if listed.bounds
        ]
        self.crs, polygons = lists[0].crs, Polygons(self.districts.geometry)
        self.cells = [replace(listed.read(), score=None) for listed in lists]
        self.overlaps = [
            polygons.overlaps(self.crs, c.lattice, c.row, c.column) for c in self.cells
        ]
        self.homes = []
        for listed in lists:
            part = next(read_households(listed.region.households, ["RURAL", "DOLLARS"]))
            heads = {n: part.members[n].to_numpy()[part.starts] for n in ("RURAL", "DOLLARS")}
            self.homes.append((heads, part.sizes * part.copies))
        dollars = np.concatenate([heads["DOLLARS"] for heads, _ in self.homes])
        persons = np.concatenate([persons for _, persons in self.homes])
        known = self.districts.dropna(subset=[self.truth, "pop"])
        rate = min(np.average(known[self.truth], weights=known["pop"]), 1)
        self.line = np.quantile(dollars, rate, weights=persons, method="inverted_cdf")

    def explained(self, scores: list[np.ndarray]) -> float:
        count = len(self.districts)
        people, sums, by_region = np.zeros(count), np.zeros(count), []
        for cells, score, (heads, persons), (cell, district, share) in zip(
            self.cells, scores, self.homes, self.overlaps, strict=True
        ):
            spread = Spread.fit(replace(cells, score=score), heads, persons)
            value = heads["DOLLARS"] if self.truth == "income" else heads["DOLLARS"] < self.line
            by_kind = np.bincount(
                spread.kinds.of(heads, len(persons)), persons * value, len(spread.table)
            )
            by_cell = (by_kind @ spread.shares)[spread.classes.of_cell] * spread.within
            sums += np.bincount(district, by_cell[cell] * share, count)
            by_region.append(np.bincount(district, spread.cell_persons[cell] * share, count))
            people += by_region[-1]
        rows = self.districts.assign(ours=sums / people.clip(1), theirs=self.districts[self.truth])
        if self.truth == "income":
            rows[["ours", "theirs"]] = np.log(rows[["ours", "theirs"]].clip(lower=1e-9))
        if rows["adm1"].isna().all():
            rows["adm1"] = np.argmax(by_region, axis=0)
        # Coarse shapes can hold far more or fewer people than their district has.
        rows = rows[(people / rows["pop"]).between(1 / 3, 3)].dropna(subset=["theirs", "adm1"])
        both, weight, area = rows[["ours", "theirs"]], rows["pop"], rows["adm1"]
        means = both.mul(weight, axis=0).groupby(area).transform("sum")
        ours, theirs = (both - means.div(weight.groupby(area).transform("sum"), axis=0)).T.values
        return float(1 - weight @ (ours - theirs) ** 2 / (weight @ theirs**2))

    def by_slope(self, scores: list[np.ndarray], slopes: np.ndarray) -> pd.Series:
        """`scores` are for a slope of 1. A slope of 0 leaves only town and country apart."""
        found = [self.explained([slope * score for score in scores]) for slope in slopes]
        return pd.Series(found, slopes.round(2))


def report(name: str, table: pd.DataFrame, fitted: list[str], in_use: float) -> None:
    """`table` has a row per country and a column per slope."""
    used = table.loc[fitted]
    best = {code: used.drop(code, errors="ignore").mean().idxmax() for code in table.index}
    left_out = pd.Series({code: table.at[code, slope] for code, slope in best.items()})
    print(f"\n{name}: the best slope is {used.mean().idxmax()}, and {in_use} is in use")
    print(table.assign(left_out=left_out).round(2).to_string())
    print(f"mean of {', '.join(fitted)}: {used[0].mean():.3f} unsorted, ", end="")
    print(f"{left_out[fitted].mean():.3f} left out")


def main(results: Path, districts: Path, indexes: Path | None) -> None:
    built = {region.country for region in built_regions(results)}
    by_density, by_index, sorted_by_density = {}, {}, []
    for file in sorted(file for file in districts.glob("*.parquet") if file.stem in built):
        code, country = file.stem, Country(results, file)
        if any(listed.sorted_by for listed in cell_lists(built_regions(results, code))):
            sorted_by_density.append(code)
        scores = [sorting.density_scores(cells, country.crs) for cells in country.cells]
        scores = [score / sorting.DENSITY_SLOPE for score in scores]
        by_density[code] = country.by_slope(scores, SLOPES["density"])
        for path in indexes.iterdir() if indexes else ():
            if path.name.upper().startswith(code):
                index = read_index(Wealth(file=str(path)))
                values = [index(cells.xy(), country.crs) for cells in country.cells]
                scores = sorting.index_scores(values, country.cells)
                scores = [np.nan_to_num(score) / sorting.INDEX_SLOPE for score in scores]
                by_index[code] = country.by_slope(scores, SLOPES["index"])
    report("density", pd.DataFrame(by_density).T, sorted_by_density, sorting.DENSITY_SLOPE)
    if by_index:
        report("index", pd.DataFrame(by_index).T, list(by_index), sorting.INDEX_SLOPE)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("districts", type=Path)
    parser.add_argument("indexes", type=Path, nargs="?")
    main(**vars(parser.parse_args()))
