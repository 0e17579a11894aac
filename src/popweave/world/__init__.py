"""GLOPOP-S's nine steps, the anchors, and other years."""
