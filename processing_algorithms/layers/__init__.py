"""QGIS layers and rasters, read as the library takes them and written from its results."""
