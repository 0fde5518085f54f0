"""Maturity, spawning season, reproductive closures and population feedback.

Each has a package of its own. `io.reproduction` reads their tables.
"""
