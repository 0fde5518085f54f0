"""Temperature, depth and the like, at the stations and between them."""
