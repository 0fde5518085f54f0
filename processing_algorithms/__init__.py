"""All that imports QGIS: the provider, its algorithms and what they share."""
