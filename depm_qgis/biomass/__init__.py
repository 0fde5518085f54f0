"""Spawning biomass from egg production and adult parameters: a total, a map and an index."""
