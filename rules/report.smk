"""Validation, figures and the report."""


rule report:
    """Target: one page that says how far to trust each region."""
    input:
        rules.population.input,
