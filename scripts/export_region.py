import sys

from popweave.core.job import job
from popweave.output.glopop import export_glopop

population, out, log = sys.argv[1:]
with job(log):
    export_glopop(population, out)
