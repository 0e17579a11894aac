"""Anchors: the national tables that the regions of a country add up to."""
