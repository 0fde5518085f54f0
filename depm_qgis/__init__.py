"""The Daily Egg Production Method as a library. It never imports QGIS."""
