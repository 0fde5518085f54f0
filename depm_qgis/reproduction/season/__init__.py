"""The spawning season, from the gonad index of single fish."""
