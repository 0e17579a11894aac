"""What daily contacts cost against housemates, and what a network of a million persons costs.

Usage: python benchmarks/network.py results/world

The network is that of the run's smallest region of over a million persons.
"""

import sys
from functools import partial

import popweave

from common import measured


def main(folder: str) -> None:
    regions = popweave.Results(folder).regions
    print(f"{regions['country'].nunique()} countries, {len(regions):,} regions")
    costs = {}
    for daily in (False, True):
        costs[daily] = measured(partial(popweave.contacts, folder, by="COUNTRY", daily=daily))
        print(f"daily={daily}: {costs[daily][0]:.1f} core-seconds, {costs[daily][1]:.0f} MB")
    print(f"Daily contacts take {costs[True][0] / costs[False][0]:.2f} times as long")

    region = regions[regions["persons"] >= 1e6].nsmallest(1, "persons").iloc[0]
    seconds, megabytes = measured(partial(popweave.network, folder, region=region["region"]))
    print(
        f"Network of {region['region']}, {region['persons']:,} persons: "
        f"{seconds:.1f} core-seconds, {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    main(sys.argv[1])
