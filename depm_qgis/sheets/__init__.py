"""Station sheets and other tables, as people keep them."""
