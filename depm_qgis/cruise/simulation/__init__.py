"""The precision of designs, from surveys of simulated egg fields."""
