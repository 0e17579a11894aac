# Step 9: each region's persons.


rule synthesize_region:
    """Step 9: fit the seed to one region's targets, make the weights whole, and write it out."""
    input:
        RUN.path(layout.RECIPE),
        NEW_ATTRIBUTES,
    output:
        RUN.path(layout.POPULATION),
    log:
        RUN.log("synthesize_region/{country}/{region}"),
    group:
        lambda wildcards: size_class(RUN.recipe(wildcards)["persons"])
    resources:
        **region_needs(RUN.recipe),
    params:
        results=RUN.results,
        code=code_hash("synthesize_region", unused=[] if CONFIG.attributes else ["areas/extend.py"]),
    message:
        "Synthesizing {wildcards.region}"
    shell:
        "{WARM} {SCRIPTS:q}/synthesize_region.py {input:q} {params.results:q} {output:q} {log:q}"
