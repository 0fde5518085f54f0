"""Variograms, kriging and random fields on a plane in km. Nothing here knows about fish."""
