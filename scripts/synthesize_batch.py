import sys

from popweave.core.job import job
from popweave.pipeline.batch import synthesize_batch

recipe, *attributes, results, out, log = sys.argv[1:]
with job(log):
    synthesize_batch(recipe, attributes, results, out)
