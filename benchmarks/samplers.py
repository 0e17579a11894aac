"""Kent County by the main fitter and by each of SPEW's samplers, over ten random seeds."""

import time

import pandas as pd
from area_tables import download

import popweave
from popweave.core.files import shipped
from popweave.files.readers.documents import read_yaml

METHODS = {
    "fit": popweave.fit_zones,
    "ipf": popweave.sample_ipf,
    "moments": popweave.match_moments,
    "random": popweave.sample_random,
}


def located(value):
    if isinstance(value, dict):
        return {key: located(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(located, value))
    return download(value[10:]) if value.startswith("downloads/") else value


def main() -> None:
    areas, rows = located(read_yaml(shipped("config/delaware.yaml"))["areas"]), []
    for seed in range(10):
        results = {}
        for name, method in METHODS.items():
            began = time.process_time()
            results[name] = method(**areas, random_seed=seed), time.process_time() - began
        given = results["moments"][0].controls.query("category == ''").set_index("code")["target"]
        for name, ((_, regions, controls), seconds) in results.items():
            counts, regions = controls[controls["category"] != ""], regions.set_index("region")
            gaps = (counts["written"] - counts["target"]).abs().groupby(counts["attribute"]).sum()
            sizes = (regions["persons"] / regions["households"] - given).abs()
            row = {
                "method": name,
                "tracts": len(regions),
                "households": regions["households"].sum(),
            }
            rows.append(row | dict(gaps) | {"worst mean size": sizes.max(), "core-s": seconds})
    print("Summed absolute error in households, by table:")
    print(pd.DataFrame(rows).groupby("method").mean().round(4).to_string())


if __name__ == "__main__":
    main()
