"""All that knows Snakemake: starting it, what the rules ask, resources and progress."""
