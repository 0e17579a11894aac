"""New attributes, learnt from another survey and drawn for a population."""
