"""Egg production by the half-day intervals of the Peruvian survey."""
