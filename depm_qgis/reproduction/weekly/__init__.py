"""Weekly reproductive indices, and the closures and seasons that follow from them."""
