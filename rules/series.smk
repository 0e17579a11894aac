# Several years and scenarios. Each is a subfolder, made by the rules from `plan` to regions.csv.


rule count_countries:
    """Count the persons, households, old people and graduates of each country in one folder."""
    input:
        planned("compact"),
        rules.summarise_regions.output,
    output:
        in_folder("work/countries.csv"),
    log:
        in_folder("logs/count_countries.log"),
    localrule: True
    params:
        period=lambda wildcards: vars(RUN.period(wildcards)),
        code=code_hash("count_countries"),
    script:
        "../scripts/count_countries.py"


rule summarise_series:
    """Join the years' counts, and draw them."""
    input:
        expand(rules.count_countries.output, folder=list(RUN.series)),
    output:
        table=RUN.path("series.csv"),
        figure=multiext(RUN.path("figures/series"), ".png", ".pdf", ".csv"),
    log:
        RUN.log("summarise_series"),
    localrule: True
    params:
        remark="The demo's countries and scenarios are fictional." * bool(RUN.demo_files()),
        code=code_hash("summarise_series"),
    script:
        "../scripts/summarise_series.py"


rule series:
    """Target: each year and scenario of the key `series` as `compact` leaves it, and series.csv."""
    input:
        rules.summarise_series.output,
        [finished(folder) for folder in RUN.series],
        [lambda wildcards, folder=folder: cell_lists(wildcards, folder) for folder in RUN.series],
        PLACING.growth_files(*RUN.series),


rule place_series:
    """Target: all that `series` makes, and the persons and their places in each of its years."""
    input:
        rules.series.input,
        [f"{folder}/{layout.PLACES_SUMMARY}" for folder in RUN.series],
