"""How a population’s growth depends on its own past, another species and the sea."""
