"""A population as the input files of transport and epidemic models."""
