"""The sets of parameters that several algorithms share, and how each is read."""
