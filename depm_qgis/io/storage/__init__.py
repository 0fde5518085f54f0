"""Writing results without harm to what is there."""
