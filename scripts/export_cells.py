import sys

from popweave.core.job import job
from popweave.place.gridded import export_persons, export_raster

population, places, cells, persons_out, raster_out, raster, log = sys.argv[1:]
with job(log):
    export_persons(population, places, persons_out)
    export_raster(cells, raster_out, degrees=raster == "degrees")
