"""Reports on a survey's stations."""
