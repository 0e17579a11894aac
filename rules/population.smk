# The population as a whole.


rule summarise_regions:
    """Gather how each region went."""
    input:
        populations=planned(layout.POPULATION),
    output:
        RUN.path("regions.csv"),
        [RUN.path("controls.csv")] if CONFIG.areas else [],
    log:
        RUN.log("summarise_regions"),
    localrule: True
    params:
        code=code_hash("summarise_regions"),
    message:
        "Summarising the regions"
    script:
        "../scripts/summarise_regions.py"


rule check_complete:
    """Fail, once all else is built, if a bad survey left a country out."""
    input:
        plan=RUN.path(layout.PLAN),
        regions=rules.summarise_regions.output[0],
    output:
        RUN.path("work/complete"),
    log:
        RUN.log("check_complete"),
    retries: 0
    localrule: True
    script:
        "../scripts/check_complete.py"


rule population:
    """Target: the persons and regions.csv."""
    input:
        # Named here too, so that a deleted file is made again although regions.csv is there.
        planned(layout.POPULATION),
        rules.summarise_regions.output,
        rules.check_complete.output,
        RUN.path("provenance.json"),
        [RUN.path("unclaimed.csv")] if CONFIG.grid else [],
