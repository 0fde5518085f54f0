"""A generalised additive model of a survey's counts."""
