"""Who lives under a hazard."""
