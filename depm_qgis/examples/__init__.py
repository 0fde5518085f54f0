"""The example surveys, and the code that simulates one of them."""
