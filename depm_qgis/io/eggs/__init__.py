"""Tables of eggs as people keep them: incubation experiments, cohorts and half-day totals."""
