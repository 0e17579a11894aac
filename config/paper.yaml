# GLOPOP-S as Ton et al. (2024) describe it. An overlay: name it after another config, as in
#   snakemake --configfile config/world.yaml config/paper.yaml
# Alone, it applies to the demo. Totals are not exact, and most regions come out as `relaxed`.
run: paper

imputation: neighbours
national: []
anchors: null
money: null
activities: null
reconcile: false
complete: false
# Seeds rebuilt from LISSY's tables still have their zero cells filled, as in the paper.
enrich: 0

fit:
  method: ipu
  max_iterations: 150
  finish: false
  balance: false
