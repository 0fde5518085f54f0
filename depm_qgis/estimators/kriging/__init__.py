"""Kriging a survey's densities, or the presence of eggs."""
