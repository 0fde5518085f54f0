"""The names for fitting a GAM to plain arrays that the manual teaches."""
