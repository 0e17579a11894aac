# Money: the tables from which `plan` gives each region its distribution of dollars.

MONEY = [RUN.path("work/money.zip")] if CONFIG.money else []
MONEY += [RUN.path("work/poverty_map.zip")] if CONFIG.poverty_map else []


rule read_money:
    """Read the surveys of income and consumption, and what carries them to other years."""
    input:
        RUN.files("money"),
    output:
        RUN.path("work/money.zip"),
    log:
        RUN.log("read_money"),
    resources:
        **needs(mb=600, minutes=5),
    params:
        files=RUN.setting("money"),
        code=code_hash("read_money"),
    script:
        "../scripts/read_money.py"


WEIGHED = bool(PLACING.grid and CONFIG.boundaries)  # a map's polygons can be weighed by people


def grid_under_map(wildcards):
    if not WEIGHED:
        return {}
    checkpoints.prepare_boundaries.get()
    return PLACING.grid_files(CONFIG.period, PLACING.chosen_regions())


rule read_poverty_map:
    """Find the rate of each region on the user's poverty map."""
    input:
        unpack(grid_under_map),
        files=RUN.files("poverty_map"),
        regions=rules.list_regions.output[0],
        shapes=RUN.shapes(),
    output:
        RUN.path("work/poverty_map.zip"),
    log:
        RUN.log("read_poverty_map"),
    resources:
        **needs(mb=1000, minutes=10),
    params:
        settings=RUN.settings("poverty_map", "countries", "regions", "year"),
        outlines=lambda _: PLACING.outlines(),
        reading=lambda _: PLACING.grid.reading if WEIGHED else {},
        code=code_hash("read_poverty_map"),
    script:
        "../scripts/read_poverty_map.py"
