"""How near a synthetic population comes to households that are known."""
