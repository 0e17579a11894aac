"""Steps 5 to 8: each region's targets."""
