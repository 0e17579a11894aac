"""All that knows Snakemake, and the jobs that its rules call. No method lives here."""
