"""A population from the user's own seed and control tables."""
