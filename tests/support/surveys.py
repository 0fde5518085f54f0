"""Small made-up surveys with known geometry."""

import numpy as np

from depm_qgis.base.table import Table
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations

OPEN_SEA = Frame(-90.0, -25.0)


def lattice(transects=6, stations=10, apart_km=20.0, spacing_km=8.0, bearing=90.0):
    """Positions in km, transect by transect. `stations` may give a count for each transect."""
    counts = np.broadcast_to(stations, transects)
    along = np.concatenate([np.arange(count) for count in counts]) * spacing_km
    across = np.repeat(np.arange(transects), counts) * apart_km
    sin, cos = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    xy = np.column_stack([along * sin - across * cos, along * cos + across * sin])
    return xy - xy.mean(axis=0)


def stations_at(xy, frame=OPEN_SEA, **columns):
    """Stations at positions in km, with these fields."""
    table = Table(columns, np.arange(1, len(xy) + 1))
    return Stations.locate(table, frame.to_lonlat(xy), frame)
