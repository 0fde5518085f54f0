"""P0, Z and the total daily production of each stratum."""
