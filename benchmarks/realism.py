"""How true a world run is, as docs/validation.md and docs/data.md give it.

popweave run realism --configfile config/world.yaml
python benchmarks/realism.py results/world
"""

import sys
from pathlib import Path

import pandas as pd


def main(results: Path) -> None:
    rows, regions = (pd.read_csv(results / name) for name in ("realism.csv", "regions.csv"))
    large = rows[rows["persons"] >= 1e6].groupby(["measure", "used"])["error"]
    print("Countries of a million people or more")
    print(large.agg(countries="size", mean="mean", worst="max").round(4).to_string())
    whipple = rows[rows["measure"] == "whipple"].set_index("country")["value"]
    print("Whipple's index outside 90 to 110:", whipple[~whipple.between(90, 110)].to_dict())
    by_country = rows.pivot(index="country", columns="measure", values="error")
    print("Persons below a least age:", by_country["too_young"].sum())
    for measure, limit in (("household_sizes", 0.04), ("largest_template", 0.02)):
        errors = by_country[measure].dropna()
        print(f"{measure}: over {limit} in {(errors > limit).sum()} of {len(errors)} countries")

    effective = regions.set_index("region")["effective_households"]
    thin = effective[(effective < 100) & (regions["persons"].to_numpy() > 1e5)]
    print(f"{(regions['status'] == 'exact').mean():.1%} of {len(regions)} regions are exact")
    print("Totals that are missed:", (regions["persons"] != regions["target_persons"]).sum())
    print(f"Effective households of the median region: {effective.median():.0f}")
    print("Under 100, with over 100,000 people:", thin.to_dict())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
