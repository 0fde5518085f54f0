"""Report maps as QGIS print layouts, which users can go on to edit."""
