"""Maturity, spawning season, reproductive closures and population feedback."""
