"""Locations of households."""
