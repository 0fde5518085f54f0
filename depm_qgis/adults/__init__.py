"""From samples of adult fish to their daily specific fecundity."""
