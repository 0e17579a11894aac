"""Technical validation: equation 1 of GLOPOP-S under its six conditions."""


def validated(wildcards):
    checkpoints.plan.get()
    built = set(read_json(RUN.path(layout.PLAN))["routes"])
    countries = built & {survey.country for survey in CONFIG.surveys.values()}
    return [RUN.path(f"work/validation/{country}.pickle") for country in sorted(countries)]


rule validate_country:
    """Rebuild one country with its survey or its marginals withheld, and score each result."""
    input:
        national=RUN.files("national"),
        regions=rules.list_regions.output[0],
        surveys=RUN.surveys(),
        observed=rules.observe_marginals.output.observed,
        truth=[path for path in RUN.demo_files() if path.endswith("/truth.parquet")],
    output:
        RUN.path("work/validation/{country}.pickle"),
    log:
        RUN.log("validate_country/{country}"),
    resources:
        **needs(mb=1500, minutes=30, mb_per_input_mb=3),
    params:
        config=RUN.settings(
            "national", "year", "imputation", "importance", "reconcile", "enrich", "seed", "fit"
        ),
        code=code_hash("validate_country"),
    script:
        "../scripts/validate_country.py"


rule gather_validation:
    """Join the countries' scores."""
    input:
        validated,
    output:
        RUN.path("validation.csv"),
    log:
        RUN.log("gather_validation"),
    localrule: True
    params:
        code=code_hash("gather_validation"),
    script:
        "../scripts/gather_validation.py"


rule validate:
    """Target: the error of each surveyed country under each condition."""
    input:
        rules.gather_validation.output,
