"""Run ActivitySim's example model prototype_mtc, with its input checker, on popweave's export.

Usage: python benchmarks/run_activitysim.py PYTHON RESULTS REGION FOLDER [--households 200]

ActivitySim needs older libraries than popweave, so PYTHON is that of an environment of its own:

    uv venv --python 3.10 activitysim-env
    uv pip install --python activitysim-env/bin/python "activitysim==1.6.*"

RESULTS is a run with a grid, such as the demo. Its REGION is cut into 25 zones, because the
example's travel times are between 25 zones. The columns that the export names as lacking come from
the example too. So this shows that ActivitySim takes the files, and says nothing about traffic.
"""

import argparse
import shutil
import subprocess
from itertools import product
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import yaml

import popweave
from popweave.results.homes import find_homes

SIDE = 5
JOBS = ["RETEMPN", "FPSEMPN", "HEREMPN", "OTHEMPN", "AGREMPN", "MWTEMPN"]


def square_zones(results: popweave.Results, region: str) -> gpd.GeoSeries:
    (home,) = find_homes(results.select(region=region))
    west, south, east, north = home.bounds
    x, y = np.linspace(west, east, SIDE + 1), np.linspace(south, north, SIDE + 1)
    boxes = [shapely.box(x[i], y[j], x[i + 1], y[j + 1]) for i, j in product(range(SIDE), repeat=2)]
    return gpd.GeoSeries(boxes, index=range(1, SIDE**2 + 1), crs=home.crs)


def add_lacking(data: Path, example: Path, lacking: list[str]) -> None:
    """The model chooses each household's cars itself, but wants the column from the start."""
    assert [name for name in lacking if "land_use" not in name] == ["households.auto_ownership"]
    households = pd.read_csv(data / "households.csv")
    households.assign(auto_ownership=0).to_csv(data / "households.csv", index=False)
    theirs = pd.read_csv(example / "land_use.csv", index_col="TAZ")
    theirs = theirs.rename(columns={"COUNTY": "county_id"})
    names = [name.removeprefix("land_use.") for name in lacking if "land_use" in name]
    zones = pd.read_csv(data / "land_use.csv").join(theirs[names], on="zone_id")
    zones.assign(TOTEMP=zones[JOBS].sum(axis=1)).to_csv(data / "land_use.csv", index=False)
    for name in ("skims.omx", "example_hwy_data.csv"):
        shutil.copyfile(example / name, data / name)


def write_configs(configs: Path, examples: Path, households: int) -> None:
    configs.mkdir(exist_ok=True)
    models = yaml.safe_load((examples / "prototype_mtc/configs/settings.yaml").read_text())[
        "models"
    ]
    settings = {
        "inherit_settings": True,
        "households_sample_size": households,
        "models": ["input_checker", *models],
    }
    (configs / "settings.yaml").write_text(yaml.safe_dump(settings))
    shutil.copy(examples / "prototype_mtc_extended/configs/input_checker.yaml", configs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("python", "results", "region", "folder"):
        parser.add_argument(name)
    parser.add_argument("--households", type=int, default=200, help="how many to simulate")
    options = parser.parse_args()
    ask = "import activitysim as a; print(a.__version__); print(a.__path__[0])"
    version, package = subprocess.check_output([options.python, "-c", ask], text=True).splitlines()
    examples, results = Path(package, "examples"), popweave.Results(options.results)
    data, configs, output = (Path(options.folder, name) for name in ("data", "configs", "output"))

    zones = square_zones(results, options.region)
    lacking = results.export("activitysim", data, region=options.region, zones=zones)
    add_lacking(data, examples / "prototype_mtc/data", lacking)
    write_configs(configs, examples, options.households)
    output.mkdir(exist_ok=True)
    command = [options.python, "-m", "activitysim", "run", "-d", data, "-o", output]
    command += ["-c", configs, "-c", examples / "prototype_mtc/configs"]
    command += ["--data_model", examples / "prototype_mtc_extended/data_model"]
    with Path(options.folder, "console.log").open("w") as log:
        subprocess.run(command, check=True, stdout=log, stderr=log)

    persons, tours, trips = (
        pd.read_csv(output / f"final_{name}.csv") for name in ("persons", "tours", "trips")
    )
    print(f"ActivitySim {version}: {len(persons):,} persons made {len(trips):,} trips")
    print(
        pd.crosstab(
            tours["person_id"].map(persons.set_index("person_id")["ptype"]), tours["tour_type"]
        )
    )
    print(f"From the example: {', '.join(lacking)}")


if __name__ == "__main__":
    main()
