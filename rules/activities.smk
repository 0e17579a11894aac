# School and work: the national rates from which `plan` gives each region its targets.

ACTIVITIES = [RUN.path("work/activities.zip")] if CONFIG.activities else []


rule read_activities:
    """Read the national rates of school and work, and predict those that a country lacks."""
    input:
        tables=RUN.files("activities"),
        regions=rules.list_regions.output[0],
    output:
        RUN.path("work/activities.zip"),
    log:
        RUN.log("read_activities"),
    group:
        "targets"
    resources:
        **needs(mb=600, minutes=5),
    params:
        files=RUN.setting("activities"),
        year=CONFIG.period.base_year,
        code=code_hash("read_activities"),
    script:
        "../scripts/read_activities.py"
