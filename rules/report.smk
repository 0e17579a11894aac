# What a run says of itself: the report, the statistics, the validation and the figures.

import os

# What every report is made from, and below, what only some runs have.
REPORTED = {"regions": RUN.path(layout.REGIONS)}
if CONFIG.boundaries:
    REPORTED["shapes"] = RUN.shapes()[0]
# `place.grid` serves `expose` too, and alone does not ask for every household to be placed.
if PLACING.possible and (
    (CONFIG.place and not CONFIG.place.grid)
    or "place" in RUN.targets
    or os.path.exists(RUN.path(layout.PLACES_MAP))
):
    REPORTED["placed"] = RUN.path(layout.PLACES_MAP)

if not CONFIG.areas:

    include: "statistics.smk"
    include: "validate.smk"
    include: "figures.smk"

    REPORTED |= {
        "table": rules.list_regions.output[0],
        "codes": rules.observe_marginals.output.codes,
        "plan": RUN.path(layout.PLAN),
        "marginals": RUN.path("marginals.parquet"),
        "imputation": rules.score_imputation.output.errors,
        "imputed": rules.bound_imputed.output[0],
    }
    if CONFIG.grid:
        REPORTED["unclaimed"] = rules.count_unclaimed.output[0]
    if CONFIG.anchors or "realism" in RUN.targets:
        REPORTED["realism"] = rules.measure_realism.output[0]
    if {"validate", "figures"} & set(RUN.targets):
        REPORTED["validation"] = rules.gather_validation.output[0]
    if "compare" in RUN.targets:
        REPORTED["comparison"] = rules.compare_statistics.output[0]


rule write_report:
    """Put the regions, their targets and what to distrust on one self-contained page."""
    input:
        **REPORTED,
        surveys=[] if CONFIG.areas else RUN.surveys(),
        listings=planned("compact"),
    output:
        RUN.path("report.html"),
    log:
        RUN.log("write_report"),
    # Its inputs follow the requested targets, which a job on a cluster would not know.
    localrule: True
    params:
        settings=RUN.settings("run", "sample", "imputation"),
        sources=RUN.sources,
        fictional=bool(RUN.demo_files()),
        code=code_hash("write_report", "report/page/*"),
    message:
        "Writing the report"
    script:
        "../scripts/write_report.py"


rule report:
    """Target: one page that says how far to trust each region, and the regional statistics."""
    input:
        rules.write_report.output,
        rules.compact.input,
        [] if CONFIG.areas else rules.tabulate_regions.output,
