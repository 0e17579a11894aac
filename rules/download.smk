# Raw inputs: downloaded, or made up for the demo.


rule download:
    """Fetch one file of the manifest, or copy it from `mirror`."""
    output:
        "downloads/{file}",
    log:
        "downloads/.jobs/logs/{file}.log",
    wildcard_constraints:
        file=r"[^.].*",
    localrule: True
    params:
        # Neither the mirror nor the code is tracked: the checksum says what the file is.
        source=lambda wildcards: RUN.source(wildcards.file),
        untracked=lambda wildcards, input: RUN.whole_source(wildcards.file),
    script:
        "../scripts/download.py"


def tiles_to_download(wildcards):
    if not PLACING.tiling():
        return []
    checkpoints.prepare_boundaries.get()
    grids = [RUN.grids(RUN.summed_countries())] if CONFIG.grid else []
    if PLACING.grid:
        grids += [PLACING.grid_files(p, PLACING.chosen_regions()) for p in RUN.periods.values()]
    return [path for grid in grids for paths in grid.values() for path in paths]


rule downloads:
    """Target: all that any other target of this config would download."""
    input:
        lambda _: RUN.downloads(),
        tiles_to_download,


if RUN.demo_files():

    rule fabricate_demo:
        """Make a fictional world's grids, boundaries, surveys and tables from a true population."""
        output:
            RUN.demo_files(),
        log:
            RUN.log("fabricate_demo"),
        resources:
            **needs(mb=1200, minutes=5),
        params:
            code=code_hash("fabricate_demo"),
        script:
            "../scripts/fabricate_demo.py"


rule record_provenance:
    """Once the population stands, write down the version, the config and every input's checksum."""
    input:
        RUN.folder_files,
        in_folder(layout.REGIONS),
        lambda wildcards: cell_lists(wildcards, wildcards.folder),
    output:
        in_folder("provenance.json"),
    log:
        in_folder("logs/record_provenance.log"),
    localrule: True
    params:
        config=RUN.folder_config,
        sources=RUN.sources,
        not_projected=RUN.not_projected,
        code=code_hash("record_provenance", "**/*.py"),
    script:
        "../scripts/record_provenance.py"
