"""The areas of a layout's Voronoi tiles, with polygons only for those that the boundary cuts."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ...base.arrays import Floats

_OUTLINE_STEP_KM = 5.0


def tile_areas_km2(xy: Floats, boundary: shapely.Geometry) -> Floats:
    """For distinct stations. A tile's corners are the circumcentres of its Delaunay triangles."""
    count, box = len(xy), np.reshape(boundary.bounds, (2, 2))
    far = box.mean(axis=0) + 10 * np.ptp(box, axis=0).max() * np.array([[-1, -1], [-1, 1], [1, 0]])
    points = np.vstack([xy, far])
    triangles = Delaunay(points).simplices
    corners = (points[:, 0] + 1j * points[:, 1])[triangles]
    ahead, behind = (np.roll(corners, shift, axis=1) - corners for shift in (-1, 1))
    centres = 1j * (abs(behind) ** 2 * ahead - abs(ahead) ** 2 * behind)
    centres /= 2 * (ahead.conj() * behind).imag
    # A corner's part of its triangle is a kite, whose diagonals give its area.
    kites = (centres.conj() * (behind - ahead)).imag / 4
    areas = np.bincount(triangles.ravel(), kites.ravel())[:count]

    centres = corners[:, 0] + centres[:, 0]
    shapely.prepare(boundary)
    outline = shapely.get_coordinates(shapely.segmentize(boundary, _OUTLINE_STEP_KM))
    outside = triangles[~shapely.contains_xy(boundary, centres.real, centres.imag)]
    cut = np.union1d(outside[outside < count], cKDTree(xy).query(outline)[1])
    triangle, corner = np.nonzero(np.isin(triangles, cut))
    station, centres = triangles[triangle, corner], centres[triangle]
    order = np.argsort(station, kind="stable")
    paths = shapely.linestrings(
        centres.real[order], centres.imag[order], indices=np.searchsorted(cut, station[order])
    )
    areas[cut] = shapely.area(shapely.intersection(shapely.convex_hull(paths), boundary))
    return areas
