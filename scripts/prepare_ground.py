from popweave.core.job import job
from popweave.pipeline.place_ground import prepare_grounds

with job(snakemake.log[0]):
    prepare_grounds(
        shapes=snakemake.input.shapes[0],
        country=snakemake.params.country,
        method=snakemake.params.method,
        spec=snakemake.params.spec,
        population=snakemake.input.get("population", []),
        settlement=snakemake.input.get("settlement", []),
        snap_km=snakemake.params.snap_km,
        out=snakemake.output[0],
    )
