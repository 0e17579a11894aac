"""A population as the input files of transport models."""
