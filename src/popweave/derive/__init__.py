"""Columns that are set after the fit."""
