# What the rule files share.

import re


wildcard_constraints:
    batch="[^/]+",
    country="[^/]+",
    survey="[^/]+",
    scenario="[^/]+",
    folder="|".join(map(re.escape, RUN.periods)),


# The rules from the plan to regions.csv serve the run's own folder, and each of its series.
def in_folder(name):
    return "{folder}/" + name


def listing(stage):
    return in_folder(layout.LISTING.format(stage=stage))


def await_plan(folder):
    # A plan of zones does not read the boundaries, from which `list_cells` learns its tiles.
    if CONFIG.areas and CONFIG.boundaries and PLACING.tiling():
        checkpoints.prepare_boundaries.get()
    checkpoints.plan.get(folder=folder)


# Only rules that run once wait for the plan. With plain paths in the rules that run per batch, the
# DAG is rebuilt once, and a job on a cluster needs no checkpoint.
def planned(stage):
    def listings(wildcards):
        folder = wildcards.get("folder", RUN.results)
        await_plan(folder)
        return RUN.listings(stage, folder)

    return listings


def batch_group(wildcards):
    return size_class(RUN.batch(wildcards)["persons"])


def summed_countries():
    checkpoints.prepare_boundaries.get()
    return RUN.summed_countries()


def zonal_tables(wildcards):
    countries = summed_countries() if CONFIG.grid else []
    return [RUN.path(f"zonal/{country}.csv") for country in countries]
