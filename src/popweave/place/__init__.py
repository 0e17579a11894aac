"""Where households live, and where their members learn and work."""
