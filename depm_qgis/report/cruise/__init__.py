"""The reports of cruise design."""
