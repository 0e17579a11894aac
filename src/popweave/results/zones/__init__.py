"""The option `zones`: the answers of a run for the user's own polygons."""
