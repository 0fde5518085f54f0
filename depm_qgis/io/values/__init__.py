"""Names, positions, dates, times and measurements as people write them."""
