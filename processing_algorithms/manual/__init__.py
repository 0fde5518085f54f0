"""The manual that the Help buttons open: the docs and the algorithms' own help, as web pages."""
