"""From samples of adult fish to their daily specific fecundity.

`analysis` gives the parameters of each stratum and year, `trends` their change with position and
year, and `comparison` tests whether groups share a fecundity line. `io.fish` reads the tables.
"""
