"""The files under `figures/`. The rules import this, so it imports nothing."""

NAMES = [
    "figure1_sources",
    "figure2_flow",
    "figure3_errors_lis",
    "figure4_errors_dhs",
    "relative_errors",
    "chosen_k",
    "table1_example",
    "table2_attributes",
]
FORMATS = ["pdf", "png", "csv"]
