"""Tables of sampled fish and of hauls, in any laboratory's codes."""
