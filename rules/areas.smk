# Small areas: your own zones and tables, in place of steps 1 to 9.

from popweave.pipeline import batches


checkpoint batch_zones:
    """Read and reconcile the tables, and write a recipe for each batch of zones."""
    input:
        RUN.files("areas"),
    output:
        batches=RUN.path(batches.BATCHES),
        marginals=RUN.path("marginals.parquet"),
    log:
        RUN.log("batch_zones"),
    resources:
        **needs(mb=1000, minutes=10, mb_per_input_mb=40),
    params:
        results=RUN.results,
        areas=RUN.setting("areas"),
        settings=RUN.settings("countries", "regions", "sample", "seed", "fit"),
        code=code_hash("batch_zones"),
    script:
        "../scripts/batch_zones.py"


rule synthesize_batch:
    """Build a batch of zones by the chosen method. The output lists their population files."""
    input:
        RUN.path(batches.RECIPE),
        NEW_ATTRIBUTES,
    output:
        RUN.path(batches.DONE),
    log:
        RUN.log("synthesize_batch/{batch}"),
    resources:
        **RUN.batch_needs(),
    params:
        results=RUN.results,
        code=code_hash("synthesize_batch", "areas/*.py", "fit/*.py", "output/summary.py"),
    shell:
        "{WARM_TABLES} {SCRIPTS:q}/synthesize_batch.py {input:q} {params.results:q} {output:q} {log:q}"


def built_batches(wildcards):
    checkpoints.batch_zones.get()
    return RUN.batches()


# It comes after the batches, so the rules that wait for it find the zones' files, which no rule names.
checkpoint plan:
    """List the zones that were built."""
    input:
        built_batches,
    output:
        plan=RUN.path(layout.PLAN),
    log:
        RUN.log("plan"),
    localrule: True
    params:
        code=code_hash("list_zones"),
    script:
        "../scripts/list_zones.py"


rule marginals:
    """Target: the reconciled targets of every zone, and of the areas above them."""
    input:
        rules.batch_zones.output.marginals,
