"""The maturity ogive: the share of fish that are mature at each length."""
