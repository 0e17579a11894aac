# Other years: the scenarios' tables, which `plan` applies.


rule read_scenario:
    """Read a scenario's persons, education and urban shares, for all its years."""
    input:
        lambda wildcards: sum(RUN.scenario_files(wildcards.scenario).values(), []),
    output:
        RUN.scenario("{scenario}"),
    log:
        RUN.log("read_scenario/{scenario}"),
    resources:
        **needs(mb=800, minutes=5),
    params:
        files=lambda wildcards: RUN.scenario_files(wildcards.scenario),
        urban_scenario=RUN.urban_scenario,
        code=code_hash("read_scenario"),
    script:
        "../scripts/read_scenario.py"


def projecting(wildcards):
    """What a folder's plan needs to reach its year: the scenario, and the anchors' other years."""
    scenario = RUN.period(wildcards).scenario
    sources = [rules.read_anchors.output.sources] if ANCHORS else []
    return [RUN.scenario(scenario), *sources] if scenario else []


if PLACING.grid:

    rule grow_cells:
        """Say how far each region's town and country have grown since the year of the grid."""
        input:
            plan=in_folder(layout.PLAN),
            regions=rules.list_regions.output[0],
            scenario=lambda wildcards: PLACING.growth_scenario(RUN.period(wildcards)),
        output:
            in_folder(layout.GROWTH),
        log:
            in_folder("logs/grow_cells.log"),
        localrule: True
        params:
            period=lambda wildcards: vars(RUN.period(wildcards)),
            grid_year=lambda wildcards: PLACING.grid_year(RUN.period(wildcards)),
            projection=RUN.setting("projection"),
            code=code_hash("grow_cells"),
        script:
            "../scripts/grow_cells.py"


# Only the household tables of the anchors tell what to score a backcast against.
BACKCAST = [RUN.path("backcast.csv")] if CONFIG.anchors and CONFIG.anchors.households else []


rule backcast:
    """Project back by 10 and 20 years without the older tables, and compare with them."""
    input:
        regions=rules.list_regions.output[0],
        sources=rules.read_anchors.output.sources,
        scenario=RUN.scenario("un"),
    output:
        RUN.path("backcast.csv"),
    log:
        RUN.log("backcast"),
    resources:
        **needs(mb=800, minutes=5),
    params:
        settings=RUN.settings("base_year", "projection"),
        code=code_hash("backcast"),
    script:
        "../scripts/backcast.py"
