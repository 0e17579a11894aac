"""CALM's household controls, by popweave and by PopulationSim 0.10 from PyPI. One core each.

Usage: python benchmarks/calm.py [PYTHON [BASELINE]]

PYTHON is that of an environment that has PopulationSim. Without it, that is installed in a temporary
one, which needs Python 3.12 or earlier. BASELINE is the Python of another version of popweave.
"""

import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from area_tables import child_seconds, download

import popweave
from popweave.core.files import shipped

# Level, seed column, upper ends of the categories, their columns, and the importance that
# PopulationSim's own example gives them.
TABLES = [
    ("TAZ", "NP", [1, 2, 3], ["HHSIZE1", "HHSIZE2", "HHSIZE3", "HHSIZE4"], 5000),
    ("TAZ", "AGEHOH", [24, 54, 64], ["HHAGE1", "HHAGE2", "HHAGE3", "HHAGE4"], 500),
    ("TAZ", "HHINCADJ", [21297, 42593, 85185], ["HHINC1", "HHINC2", "HHINC3", "HHINC4"], 500),
    ("TRACT", "NWESR", [0, 1, 2], ["HHWORK0", "HHWORK1", "HHWORK2", "HHWORK3"], 1000),
    ("TRACT", "HTYPE", [1, 2, 3], ["SF", "MF", "MH", "DUP"], 1000),
]
FILES = ["seed_households", "geo_cross_walk", "control_totals_taz", "control_totals_tract"]
STEPS = """input_pre_processor setup_data_structures initial_seed_balancing meta_control_factoring
final_seed_balancing integerize_final_seed_weights sub_balancing.geography=TRACT
sub_balancing.geography=TAZ expand_households write_tables"""
AS_FUNCTION = """
import sys, yaml, popweave
config = yaml.safe_load(open(sys.argv[1]))
popweave.fit_zones(**config["areas"], fit=config["fit"]).population.to_parquet("function.parquet")
"""


def errors(households: pd.DataFrame, data: dict[str, pd.DataFrame]) -> str:
    """From the written households' `TAZ` and `hhnum` alone, not from either tool's own summary."""
    tract = data["geo_cross_walk"].set_index("TAZ")["TRACTCE"]
    seed = data["seed_households"][["hhnum", *(table[1] for table in TABLES)]]
    homes = households.merge(seed).assign(TRACT=lambda h: h["TAZ"].map(tract))
    targets = {
        level: data[f"control_totals_{level.lower()}"].set_index(level)
        for level in ("TAZ", "TRACT")
    }
    summed = dict.fromkeys(targets, 0)
    for level, column, ends, names, _ in TABLES:
        counts = pd.crosstab(homes[level], np.array(names)[np.searchsorted(ends, homes[column])])
        summed[level] += int(counts.sub(targets[level][names], fill_value=0).abs().sum().sum())
    off = homes["TAZ"].value_counts().sub(targets["TAZ"]["HHBASE"], fill_value=0).ne(0).sum()
    return f"{len(homes):>11,}{off:>12}{summed['TAZ']:>12}{summed['TRACT']:>13}"


def populationsim(
    python: str, folder: Path, data: dict[str, pd.DataFrame]
) -> tuple[float, pd.DataFrame]:
    for name in ("configs", "data", "output"):
        (folder / name).mkdir(parents=True)
    seed = data["seed_households"]
    tables = {
        "households": seed.drop(columns="REGION").rename(columns={"hhnum": "hh_id"}),
        "persons": pd.DataFrame({"hh_id": seed["hhnum"], "PUMA": seed["PUMA"]}),
        "geo_cross_walk": data["geo_cross_walk"].rename(columns={"TRACTCE": "TRACT"}),
        "TAZ_control_data": data["control_totals_taz"],
        "TRACT_control_data": data["control_totals_tract"],
    }
    for name, table in tables.items():
        table.to_csv(folder / f"data/{name}.csv", index=False)
    rows = [("num_hh", "TAZ", "households", 10**9, "HHBASE", "households.WGTP > 0")]
    for level, column, ends, names, importance in TABLES:
        for name, low, high in zip(names, ["-np.inf", *ends], [*ends, "np.inf"], strict=True):
            test = f"(households.{column} > {low}) & (households.{column} <= {high})"
            rows.append((name.lower(), level, "households", importance, name, test))
    header = ["target", "geography", "seed_table", "importance", "control_field", "expression"]
    pd.DataFrame(rows, columns=header).to_csv(folder / "configs/controls.csv", index=False)
    settings = {
        "INTEGERIZE_WITH_BACKSTOPPED_CONTROLS": True,
        "SUB_BALANCE_WITH_FLOAT_SEED_WEIGHTS": False,
        "GROUP_BY_INCIDENCE_SIGNATURE": True,
        "USE_NUMBA": True,
        "max_expansion_factor": 30,
        "geographies": ["REGION", "PUMA", "TRACT", "TAZ"],
        "seed_geography": "PUMA",
        "input_table_list": [
            {"tablename": name, "filename": f"{name}.csv"}
            | ({"index_col": "hh_id"} if name == "households" else {})
            for name in tables
        ],
        "household_weight_col": "WGTP",
        "household_id_col": "hh_id",
        "total_hh_control": "num_hh",
        "output_tables": {"action": "include", "tables": ["expanded_household_ids"]},
        "models": STEPS.split(),
    }
    (folder / "configs/settings.yaml").write_text(yaml.safe_dump(settings))
    seconds = child_seconds([python, "-E", "-m", "populationsim"], folder)
    written = pd.read_csv(folder / "output/final_expanded_household_ids.csv")
    return seconds, written.rename(columns={"hh_id": "hhnum"})[["TAZ", "hhnum"]]


def households(persons: pd.DataFrame) -> pd.DataFrame:
    heads = persons.drop_duplicates(["REGION", "HID"])
    return pd.DataFrame({"TAZ": heads["REGION"].astype(int), "hhnum": heads["hhnum"]})


def quick_runs(python: str, folder: Path, data: dict[str, pd.DataFrame]):
    yield "PopulationSim, Numba", populationsim(python, folder / "numba", data)
    versions = dict(zip(["popweave", "baseline"], [sys.executable, *sys.argv[2:]], strict=False))
    for name, interpreter in versions.items():
        (home := folder / name).joinpath("downloads/calm").mkdir(parents=True)
        for file in FILES:
            shutil.copyfile(download(f"calm/{file}.csv"), home / f"downloads/calm/{file}.csv")
        config = shutil.copy(shipped("config/calm.yaml"), home)
        seconds = child_seconds([interpreter, "-c", AS_FUNCTION, config], home)
        yield f"{name}.fit_zones", (seconds, households(pd.read_parquet(home / "function.parquet")))
        command = [interpreter, "-m", "popweave", "run", "population", "--cores", "1"]
        seconds = child_seconds([*command, "--configfile", config], home)
        yield f"{name} run", (seconds, households(popweave.read(home / "results/calm")))


def main() -> None:
    data = {name: pd.read_csv(download(f"calm/{name}.csv")) for name in FILES}
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), {}
        python = str(Path(sys.argv[1]).absolute() if sys.argv[1:] else folder / "env/bin/python")
        if not sys.argv[1:]:
            venv.create(folder / "env", with_pip=True)
            subprocess.run(
                [python, "-E", "-m", "pip", "install", "-q", "populationsim==0.10.0"], check=True
            )
        for turn in range(2):  # the better of two, so that Numba's code is compiled already
            for label, result in quick_runs(python, folder / str(turn), data):
                results[label] = min(result, results.get(label, result), key=lambda own: own[0])
    print(f"{'':<20}{'core-s':>7}{'faster':>13} households  totals off  zone error  tract error")
    for name, (seconds, written) in results.items():
        ratios = f"{next(iter(results.values()))[0] / seconds:.1f}"
        print(f"{name:<20}{seconds:>7.1f}{ratios:>13}{errors(written, data)}")


if __name__ == "__main__":
    main()
