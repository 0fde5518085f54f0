"""Statistics that know nothing about fish."""
