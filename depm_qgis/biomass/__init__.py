"""Spawning biomass from egg production and adult parameters.

`parker` gives the total, `mapping` a map, and `index` compares a series with a stock assessment.
"""
