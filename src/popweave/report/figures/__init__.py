"""The figures and tables of Ton et al. (2024), drawn from a run."""
