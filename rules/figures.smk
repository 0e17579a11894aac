# The figures and tables of GLOPOP-S, drawn from this run.

from popweave.report.figures.names import FORMATS, NAMES


rule trace_flow:
    """Ask Snakemake which rule feeds which."""
    input:
        rules.tabulate_regions.output,
        rules.gather_validation.output,
        rules.bound_imputed.output,
    output:
        RUN.path("work/flow.csv"),
    log:
        RUN.log("trace_flow"),
    localrule: True
    params:
        # Neither the ledger nor Snakemake tracks this, so another mirror redraws nothing.
        untracked=lambda wildcards, input: [
            *("--snakefile", str(shipped("Snakefile"))),
            *RUN.arguments,
        ],
        purposes=lambda _: {rule.name: rule.docstring for rule in workflow.rules},
        # The plan writes the recipes without declaring them, so Snakemake's graph lacks this arrow.
        undeclared=[("plan", "synthesize")],
        code=code_hash("trace_flow"),
    script:
        "../scripts/trace_flow.py"


rule draw_figures:
    """Draw each figure as PDF and PNG, beside the data behind it."""
    input:
        regions=RUN.path(layout.REGIONS),
        statistics=rules.tabulate_regions.output[0],
        validation=rules.gather_validation.output[0],
        imputation=rules.score_imputation.output.errors,
        flow=rules.trace_flow.output[0],
        shapes=RUN.shapes(),
        listings=planned("population"),
    output:
        expand(RUN.path("figures/{name}.{format}"), name=NAMES, format=FORMATS),
    log:
        RUN.log("draw_figures"),
    resources:
        **needs(mb=1500, minutes=10, mb_per_input_mb=10),
    params:
        seed=CONFIG.seed,
        only_open=all(s.open or s.format == "generated" for s in CONFIG.surveys.values()),
        fictional=bool(RUN.demo_files()),
        code=code_hash("draw_figures"),
    message:
        "Drawing the figures"
    script:
        "../scripts/draw_figures.py"


rule figures:
    """Target: the paper's figures and tables."""
    input:
        rules.draw_figures.output,
        rules.population.input,
