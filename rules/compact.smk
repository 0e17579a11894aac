# Step 9: each region's templates and their numbers of copies.

SYNTHESIZE = "synthesize_zones" if CONFIG.areas else "synthesize_regions"


rule synthesize:
    """Step 9: fit the seed to the targets of each region of a batch, and make the weights whole."""
    input:
        recipe=in_folder(layout.RECIPE),
        attributes=NEW_ATTRIBUTES,
    output:
        in_folder(layout.LISTING.format(stage="compact")),
    log:
        in_folder("logs/synthesize/{batch}.log"),
    group:
        batch_group
    resources:
        **batch_needs(RUN.batch),
    params:
        code=code_hash(
            SYNTHESIZE, unused=[] if CONFIG.attributes else ["derive/attributes/draw.py"]
        ),
    script:
        f"../scripts/{SYNTHESIZE}.py"


rule summarise_regions:
    """Gather how each region went."""
    input:
        planned("compact"),
        plan=in_folder(layout.PLAN),
    output:
        in_folder(layout.REGIONS),
        controls=[in_folder("controls.csv")] if CONFIG.areas else [],
        poverty=[in_folder(layout.POVERTY)] if CONFIG.money else [],
    log:
        in_folder("logs/summarise_regions.log"),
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
        plan=in_folder(layout.PLAN),
        regions=rules.summarise_regions.output[0],
    output:
        in_folder("work/complete"),
    log:
        in_folder("logs/check_complete.log"),
    retries: 0
    localrule: True
    params:
        code=code_hash("check_complete"),
    script:
        "../scripts/check_complete.py"


def finished(folder):
    last = (rules.summarise_regions, rules.check_complete, rules.record_provenance)
    return [str(path).format(folder=folder) for rule in last for path in rule.output]


rule compact:
    """Target: each region's templates with their numbers of copies, and regions.csv."""
    input:
        finished(RUN.results),
        [RUN.path("unclaimed.csv")] if CONFIG.grid else [],
        cell_lists,
        PLACING.growth_files(RUN.results),
