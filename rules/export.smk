# The published format of GLOPOP-S.


rule export_region:
    """Write one region in the format of GLOPOP-S."""
    input:
        RUN.population,
    output:
        RUN.path(layout.EXPORT),
    log:
        RUN.log("export_region/{region}"),
    group:
        lambda wildcards: size_class(RUN.recipe(wildcards)["persons"])
    resources:
        **region_needs(RUN.recipe),
    params:
        code=code_hash("export_region"),
    message:
        "Exporting {wildcards.region}"
    shell:
        "{WARM} {SCRIPTS:q}/export_region.py {input:q} {output:q} {log:q}"


rule export_glopop:
    """Target: every region in the format of GLOPOP-S."""
    input:
        planned(layout.EXPORT),
        rules.population.input,
