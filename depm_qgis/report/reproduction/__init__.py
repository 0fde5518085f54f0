"""Reports on maturity, the spawning season, closures and population feedback."""
