# Snakemake loads this by itself, also beside another profile, and then it wins. So it sets `cores`
# only for a local run.
__use_yte__: true
__definitions__:
  - import os, sys
  - asked = [word.partition("=")[2] or after for word, after in zip(sys.argv, [*sys.argv[1:], ""]) if word.startswith("--profile")]
?if (asked or [os.environ.get("SNAKEMAKE_PROFILE") or "none"])[-1] == "none":
  cores: all
scheduler: greedy
keep-going: true
# After a kill, the same command carries on. The Snakefile takes a lock that ends with the process.
rerun-incomplete: true
nolock: true
# The ledger compares a job's code and inputs by content. By date, each upgrade would outdate every download.
rerun-triggers: [mtime, params]
