# Steps 1 and 2: seeds from LIS, DHS and other surveys.


rule read_survey:
    """Steps 1 and 2: harmonise one survey, and make its seed."""
    input:
        lambda wildcards: RUN.survey_files(wildcards.survey),
    output:
        RUN.path("work/surveys/{survey}.zip"),
    log:
        RUN.log("read_survey/{survey}"),
    group:
        "surveys"
    resources:
        **needs(mb=1000, minutes=5, mb_per_input_mb=3),
    params:
        spec=lambda wildcards: CONFIG.surveys[wildcards.survey].model_dump(exclude={"crosswalk"}),
        enrich=CONFIG.enrich,
        code=code_hash("read_survey"),
    script:
        "../scripts/read_survey.py"


rule generate_seed:
    """Make a seed from tables, for a place with no survey."""
    input:
        lambda wildcards: RUN.survey_files(wildcards.survey),
    output:
        RUN.path("work/surveys/{survey}.zip"),
    log:
        RUN.log("generate_seed/{survey}"),
    wildcard_constraints:
        survey=RUN.generated_pattern(),
    resources:
        **needs(mb=1000, minutes=5),
    params:
        spec=lambda wildcards: CONFIG.surveys[wildcards.survey].model_dump(exclude={"crosswalk"}),
        code=code_hash("generate_seed"),
    script:
        "../scripts/generate_seed.py"


ruleorder: generate_seed > read_survey


rule write_lissy_job:
    """Step 1a: the R job that tabulates one LIS survey on LIS's server."""
    input:
        str(shipped("config/surveys/lis.yaml")),
    output:
        RUN.path("lissy/{survey}.R"),
    log:
        RUN.log("write_lissy_job/{survey}"),
    localrule: True
    resources:
        **needs(mb=500, minutes=1),
    params:
        dataset=lambda wildcards: CONFIG.surveys[wildcards.survey].dataset,
        code=code_hash("write_lissy_job", "world/surveys/lissy.R"),
    script:
        "../scripts/write_lissy_job.py"


rule lissy_jobs:
    """A job to submit to LISSY for each survey of `format: lissy`."""
    input:
        [
            RUN.path(f"lissy/{name}.R")
            for name, survey in CONFIG.surveys.items()
            if survey.format == "lissy"
        ],
    localrule: True
