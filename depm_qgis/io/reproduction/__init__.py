"""Reading sampled fish and series of indices for the analyses of reproduction."""
