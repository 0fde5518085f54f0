"""Maps of a survey's egg density, their totals and their covariates."""
