"""The one boundary of several surveys, and the part of it that each left unsampled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.progress import Progress, silent, steps, tracked
from ...base.text import tr
from ..polygons import polygons_in, union
from .outline import Outline

_AT_ONCE = 41
"""More outlines vote in batches, and then the batches do, which keeps the work linear."""
_TOLERANCE_KM = 0.01
_FAR_REACHES = 3
"""Water so far from every station is a hole in the survey, even within its outline."""


def common_outline(outlines: Sequence[Outline], progress: Progress = silent) -> Outline:
    """The water within at least half of the outlines, each drawn with its own survey's spacing."""
    if not outlines:
        raise InputError(
            tr(
                "The stations lie on one line or at one place, so the width of the survey is "
                "unknown. Give a boundary polygon (BOUNDARY)."
            )
        )
    spacing_km = float(np.median([outline.station_spacing_km for outline in outlines]))
    polygon = _majority([outline.polygon for outline in outlines], progress)
    parts = polygons_in(polygon)
    if not len(parts := parts[shapely.area(parts) > 0.1 * spacing_km**2]):
        raise InputError(
            tr(
                "No water was sampled by half of the groups. If they are parts of one survey, "
                "give them to “Analyse survey” as strata. If not, check the field (GROUP), or "
                "give a boundary polygon (BOUNDARY)."
            )
        )
    return replace(outlines[0], polygon=union(parts), station_spacing_km=spacing_km)


def _majority(shapes: Sequence[shapely.Geometry], progress: Progress) -> shapely.Geometry:
    if len(shapes) > _AT_ONCE:
        count = math.ceil(len(shapes) / _AT_ONCE) | 1  # An odd number has no ties.
        batches = [shapes[first::count] for first in range(count)]
        return _majority([_majority(*x) for x in steps(batches, progress)], silent)
    # The nth of these is the water within n + 1 or more of the shapes so far.
    within = [shapely.Polygon()] * math.ceil(len(shapes) / 2)
    for shape in tracked(shapes, progress):
        gained = [shape, *map(_area_of, shapely.intersection(within[:-1], shape))]
        within = list(shapely.union(within, gained))
    return within[-1].simplify(_TOLERANCE_KM)


def _area_of(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines along which two outlines touch."""
    return shape if shape.geom_type.endswith("Polygon") else union(shape)


def reach_km(outlines: Sequence[Outline]) -> float:
    """How far water can lie from the nearest station in a survey of the usual spacings."""
    spacings = [
        (x.station_spacing_km, x.transect_spacing_km or x.station_spacing_km) for x in outlines
    ]
    return float(np.median(np.hypot(*np.array(spacings).T))) / 2


def unsampled(cells: Floats, stations: Floats, outline: Outline | None, reach: float) -> Mask:
    """The cells beyond both a survey's outline and its stations' reach, or far from every one."""
    distance = cKDTree(stations).query(cells)[0]
    beyond = distance > reach
    if outline is not None:
        shapely.prepare(outline.polygon)
        beyond[beyond] = ~shapely.intersects_xy(outline.polygon, *cells[beyond].T)
    return beyond | (distance > _FAR_REACHES * reach)
