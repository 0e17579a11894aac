"""Steps 3 and 9 for regions: all that decides a region, and building it from that."""
