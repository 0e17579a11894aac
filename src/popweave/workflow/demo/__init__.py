"""A fictional world with a known true population."""
