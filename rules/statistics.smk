# Counts per region, as GLOPOP-S publishes them.

from popweave.workflow.runner.run import PUBLISHED_STATISTICS


rule tabulate_regions:
    """Count each region's persons and households by category."""
    input:
        regions=RUN.path(layout.REGIONS),
        listings=planned("compact"),
        plan=RUN.path(layout.PLAN),
    output:
        RUN.path("regional_statistics.csv"),
    log:
        RUN.log("tabulate_regions"),
    localrule: True
    params:
        code=code_hash("tabulate_regions"),
    script:
        "../scripts/tabulate_regions.py"


rule compare_statistics:
    """Measure how far each region is from the published one."""
    input:
        own=rules.tabulate_regions.output[0],
        published=PUBLISHED_STATISTICS,
    output:
        RUN.path("comparison.csv"),
    log:
        RUN.log("compare_statistics"),
    localrule: True
    params:
        sample=CONFIG.sample,
        code=code_hash("compare_statistics"),
    script:
        "../scripts/compare_statistics.py"


rule compare:
    """Target: the regional statistics against those of GLOPOP-S."""
    input:
        rules.compare_statistics.output,
