# The shapes of the regions or zones.


if CONFIG.boundaries:

    checkpoint prepare_boundaries:
        """Repair the boundaries, give them their codes, and list the countries."""
        input:
            RUN.files("boundaries"),
        output:
            shapes=RUN.path("work/boundaries.parquet"),
            countries=RUN.path("work/boundaries.json"),
        log:
            RUN.log("prepare_boundaries"),
        resources:
            **needs(mb=700, minutes=10, mb_per_input_mb=15),
        params:
            boundaries=RUN.setting("boundaries"),
            tiled=bool(CONFIG.grid and CONFIG.grid.ghsl_epoch),
            snap_km=CONFIG.grid.snap_km if CONFIG.grid and CONFIG.grid.ghsl_epoch else 0,
            code=code_hash("prepare_boundaries"),
        script:
            "../scripts/prepare_boundaries.py"
