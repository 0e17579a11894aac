import json
import sys

from popweave.core.job import job
from popweave.pipeline.place_region import place_regions

results, population, grounds, settings, log = sys.argv[1:]
with job(log):
    place_regions(results, [population], grounds, json.loads(settings))
