"""Maps for reports, and the classes and scales that QGIS's maps share with them."""
