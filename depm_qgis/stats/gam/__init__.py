"""Generalised additive models. Start at `model.fit_gam`."""
