"""The `depm` command: the whole survey without QGIS."""
