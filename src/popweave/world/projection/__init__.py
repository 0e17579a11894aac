"""From the base year to another year, under a scenario."""
