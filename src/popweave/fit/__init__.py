"""Step 9: from a seed and controls to a whole number of copies of each template."""
