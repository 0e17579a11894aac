"""Validation, figures and the report."""

from popweave.pipeline.run import read_json


include: "validate.smk"


rule report:
    """Target: one page that says how far to trust each region."""
    input:
        rules.population.input,
