# Steps 3 and 5 to 8: each region's seed and targets.


rule observe_marginals:
    """Steps 5 and 6: regional shares from LIS and DHS surveys, and from published tables."""
    input:
        tables=RUN.files("marginals"),
        crosswalks=lambda _: [file for file in RUN.crosswalks().values() if isinstance(file, str)],
        regions=rules.list_regions.output[0],
        shapes=RUN.shapes(),
        surveys=RUN.surveys(),
    output:
        observed=RUN.path("work/observed.pickle"),
        codes=RUN.path("codes.csv"),
    log:
        RUN.log("observe_marginals"),
    group:
        "targets"
    resources:
        **needs(mb=800, minutes=10, mb_per_input_mb=4),
    params:
        published=RUN.setting("marginals"),
        crosswalks=lambda _: RUN.crosswalks(),
        code=code_hash("observe_marginals"),
    script:
        "../scripts/observe_marginals.py"


rule impute_marginals:
    """Step 7: estimate the shares of the regions that have none."""
    input:
        regions=rules.list_regions.output[0],
        observed=rules.observe_marginals.output.observed,
    output:
        RUN.path("work/imputed.pickle"),
    log:
        RUN.log("impute_marginals"),
    group:
        "targets"
    resources:
        **needs(mb=800, minutes=10),
    params:
        method=CONFIG.imputation,
        code=code_hash("impute_marginals"),
    script:
        "../scripts/impute_marginals.py"


checkpoint plan:
    """Steps 3 and 8: choose donors, reconcile and scale the targets, and write the recipes."""
    input:
        national=RUN.files("national"),
        regions=rules.list_regions.output[0],
        surveys=RUN.surveys(),
        observed=rules.observe_marginals.output.observed,
        imputed=rules.impute_marginals.output[0],
    output:
        plan=RUN.path(layout.PLAN),
        marginals=RUN.path("marginals.parquet"),
    log:
        RUN.log("plan"),
    resources:
        **needs(mb=800, minutes=10, mb_per_input_mb=3),
    params:
        results=RUN.results,
        inputs=RUN.settings("national", "year", "countries", "regions"),
        targets=RUN.settings("importance", "reconcile", "sample"),
        settings=RUN.settings("seed", "fit"),
        code=code_hash("plan"),
    script:
        "../scripts/plan.py"


rule score_imputation:
    """Step 7: the error of each method of imputation, with each country left out in turn."""
    input:
        regions=rules.list_regions.output[0],
        observed=rules.observe_marginals.output.observed,
    output:
        errors=RUN.path("imputation.csv"),
        margins=RUN.path("work/margins.pickle"),
    log:
        RUN.log("score_imputation"),
    resources:
        **needs(mb=800, minutes=20),
    params:
        method=CONFIG.imputation,
        code=code_hash("score_imputation"),
    script:
        "../scripts/score_imputation.py"


rule bound_imputed:
    """Give each imputed share an interval from the held-out errors."""
    input:
        marginals=rules.plan.output.marginals,
        plan=rules.plan.output.plan,
        margins=rules.score_imputation.output.margins,
    output:
        RUN.path("imputed.csv"),
    log:
        RUN.log("bound_imputed"),
    localrule: True
    params:
        method=CONFIG.imputation,
        code=code_hash("bound_imputed"),
    script:
        "../scripts/bound_imputed.py"


rule marginals:
    """Target: the reconciled targets of every region, and how far to trust the imputed ones."""
    input:
        rules.plan.output.marginals,
        rules.score_imputation.output.errors,
        rules.bound_imputed.output,
        [RUN.path("unclaimed.csv")] if CONFIG.grid else [],
