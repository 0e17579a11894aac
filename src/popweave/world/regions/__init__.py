"""The regions of a run: codes, names, boundaries, totals and development."""
