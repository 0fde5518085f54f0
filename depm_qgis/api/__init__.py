"""The whole survey from GeoDataFrames to GeoDataFrames, without QGIS."""

from .calls import analyse, example, read_stations, read_table
from .results import Results

__all__ = ["Results", "analyse", "example", "read_stations", "read_table"]
