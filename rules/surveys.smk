"""Steps 1 and 2: seeds from LIS, DHS and other surveys."""


rule read_survey:
    """Steps 1 and 2: harmonise one survey, and make its seed."""
    input:
        lambda wildcards: RUN.survey_files(wildcards.survey),
    output:
        RUN.path("work/surveys/{survey}.pickle"),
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
