"""The sources of a run, each declared once: its config key, its description and its reader."""
