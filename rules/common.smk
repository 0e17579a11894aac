# What the rule files share.

from popweave.pipeline.interpreter import warm_command

# Rules that run per region use `shell:` with {WARM}, as `script:` would add a tenth of a second to
# each of their jobs.
SCRIPTS = str(shipped("scripts"))
WARM = warm_command("regions")
WARM_TABLES = warm_command("tables")


wildcard_constraints:
    country="[^/]+",
    region="[^/]+",
    survey="[^/]+",


# Only rules that run once wait for the plan. With plain paths in the rules that run per region,
# the DAG is rebuilt once and not 1,753 times, and a job on a cluster needs no checkpoint.
def planned(pattern):
    def files(wildcards):
        checkpoints.plan.get()
        return RUN.region_files(pattern)

    return files


def summed_countries():
    checkpoints.prepare_boundaries.get()
    return RUN.summed_countries()


def zonal_tables(wildcards):
    countries = summed_countries() if CONFIG.grid else []
    return [RUN.path(f"zonal/{country}.csv") for country in countries]
