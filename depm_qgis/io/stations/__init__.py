"""A station sheet's positions, counts, stages and effort."""
