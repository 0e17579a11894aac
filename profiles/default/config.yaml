# Snakemake loads this by itself, also beside another profile, and then it wins. So it sets `cores`
# only for a local run.
__use_yte__: true
__definitions__:
  - import sys
?if not any(argument.startswith("--profile") for argument in sys.argv):
  cores: all
  # The scheduler looks at every waiting job whenever one ends, unless it is given a sample.
  scheduler-subsample: 64
scheduler: greedy
keep-going: true
# After a kill, the same command carries on. The Snakefile takes a lock that ends with the process.
rerun-incomplete: true
nolock: true
