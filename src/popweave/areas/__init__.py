"""Small areas: your own zones and tables, with or without a seed."""
