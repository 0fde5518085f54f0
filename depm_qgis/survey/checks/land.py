"""Land inside a boundary that the user gave."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...base.notes import Note, serious, warning
from ...base.text import percent, tr
from ..polygons import polygons_in, union

if TYPE_CHECKING:
    from ..survey import Survey

_SLIVER_KM = 5.0
"""Two maps of one coast may disagree by this much."""


def land_in_boundary(survey: Survey) -> Iterator[Note]:
    """A sliver along the coast is no fault. An island or a cape is, the more so among the eggs."""
    boundary = survey.boundary
    pieces = polygons_in(boundary.intersection(survey.land))
    is_island = shapely.contains_properly(boundary, pieces)
    solid = union(pieces[is_island | ~shapely.is_empty(shapely.buffer(pieces, -_SLIVER_KM / 2))])
    share = shapely.area(pieces).sum() / boundary.area
    text = tr(
        "Land covers {share} of the given boundary, which is used as it is, so the totals count "
        "eggs there too. Cut the land out of it, unless the coast that was used is too coarse.",
        share=percent(share),
    )
    if share > 0.02 or _share_of_eggs(survey, solid) > 0.01:
        yield serious("land_in_boundary", text)
    elif solid.area > 0.001 * boundary.area:
        yield warning("land_in_boundary", text)


def _share_of_eggs(survey: Survey, shape: shapely.Geometry) -> float:
    if shape.is_empty or not survey.tile_total > 0:
        return 0.0
    tiles = survey.tiles
    within = shapely.area(shapely.intersection(tiles.polygons, shape)) / np.bincount(tiles.location)
    return float(within[tiles.location] @ survey.density / (tiles.area_km2 @ survey.density))
