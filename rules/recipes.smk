# Steps 3 and 8: each region's seed and targets.


include: "money.smk"
include: "activities.smk"


checkpoint plan:
    """Steps 3 and 8: choose donors, reconcile and scale the targets, and write the recipes."""
    input:
        national=RUN.files("national"),
        regions=rules.list_regions.output[0],
        surveys=RUN.surveys(),
        observed=rules.observe_marginals.output.observed,
        imputed=rules.impute_marginals.output[0],
        anchors=ANCHORS,
        projecting=projecting,
        money=MONEY,
        activities=ACTIVITIES,
    output:
        plan=in_folder(layout.PLAN),
        marginals=in_folder("marginals.parquet"),
        joint=in_folder("joint.parquet"),
    log:
        in_folder("logs/plan.log"),
    resources:
        **needs(mb=800, minutes=10, mb_per_input_mb=3),
    params:
        settings=RUN.settings(
            *("national", "projection", "countries", "regions"),
            *("importance", "reconcile", "sample", "seed", "fit"),
        ),
        period=lambda wildcards: vars(RUN.period(wildcards)),
        code=code_hash("plan_regions"),
    script:
        "../scripts/plan_regions.py"


rule bound_imputed:
    """Give each imputed share an interval from the held-out errors."""
    input:
        marginals=RUN.path("marginals.parquet"),
        plan=RUN.path(layout.PLAN),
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
        RUN.path("marginals.parquet"),
        rules.score_imputation.output.errors,
        rules.bound_imputed.output,
        RUN.kept_whole(),
        [RUN.path("unclaimed.csv")] if CONFIG.grid else [],
