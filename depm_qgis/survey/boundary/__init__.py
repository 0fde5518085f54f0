"""The water that a survey stands for: its transects, its outline and the coast."""
