"""Many surveys of the same water, each analysed as if it were alone, on one boundary."""
