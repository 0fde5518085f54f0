"""Small made-up surveys with known geometry."""

import numpy as np
import shapely

from depm_qgis.base.table import Table
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey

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


def peninsula(rng, width_km):
    """A simulated survey with eggs against one side of a peninsula, and no station in its lee.

    Gives the survey, the empty lee, and the true total.
    """
    land = shapely.box(-70, -width_km / 2, 25, width_km / 2)
    sea, lee = shapely.box(-56, -70, 56, 70) - land, shapely.box(-56, -22, 20, -width_km / 2)

    def density(xy):
        return 900 * np.maximum(1 - ((xy - (-25, 8)) ** 2).sum(axis=1) / 900, 0) * (xy[:, 1] > 0)

    xy = lattice(8, 14, 18, 8)
    xy = xy[~shapely.intersects_xy(land | lee, *xy.T)]
    eggs = rng.negative_binomial(4, 4 / (4 + 0.05 * density(xy)))
    survey = Survey.of(stations_at(xy), eggs, 0.05, boundary=sea, land=land)
    return survey, lee, density(survey.grid(1).xy).mean() * sea.area * 1e6
