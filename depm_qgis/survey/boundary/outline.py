"""The sea that stations stand for, before the coast is taken out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ...base.arrays import Floats, Integers, Mask
from ..polygons import polygons_in, union


@dataclass(frozen=True, eq=False)
class Edge:
    """Each way out of a survey: a station, and the step to where the next one would lie.

    `is_side` marks the steps sideways from an outermost transect.
    """

    xy: Floats
    step_km: Floats
    is_side: Mask


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon in km and the median spacings that drew it.

    `bridged_km2` of it lies between two transects, beyond the end of a short one between them.
    """

    polygon: shapely.Geometry
    edge: Edge
    station_spacing_km: float
    transect_spacing_km: float | None = None
    bridged_km2: float = 0.0

    @property
    def notches_km2(self) -> float:
        """The sea left out beyond one or two short transects that lie between longer ones."""
        reach = 1.1 * (self.transect_spacing_km or 0)
        return closed(self.polygon, reach).area - self.polygon.area


def around_scatter(xy: Floats) -> Outline:
    """A concave outline, half the local spacing outside the outermost stations.

    The local spacing is the median length of the Delaunay edges near a station. Triangles with
    an edge over three times as long span unsampled sea, and are left out, unless such triangles
    are the rule, as between the legs of a zigzag.
    """
    triangles = Delaunay(xy).simplices
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    lengths = np.linalg.norm(xy[edges[..., 0]] - xy[edges[..., 1]], axis=2)
    spacing = _local_spacing(xy, np.unique(edges.reshape(-1, 2), axis=0))
    usual = float(np.median(spacing))
    longest = lengths.max(axis=1)
    common = max(3 * usual, 1.5 * np.quantile(longest, 0.75))
    kept = longest <= np.maximum(3 * np.median(spacing[triangles], axis=1), common)
    sides, uses = np.unique(edges[kept].reshape(-1, 2), axis=0, return_counts=True)
    discs = shapely.buffer(shapely.points(xy), spacing / 2, quad_segs=4)
    rim = shapely.convex_hull(shapely.geometrycollections(discs[sides[uses == 1]]))
    alone = np.setdiff1d(np.arange(len(xy)), triangles[kept])
    shape = union([*shapely.polygons(xy[triangles[kept]]), *rim, *discs[alone]])
    shape = without_holes(shape, 5 * usual).simplify(1e-4)
    ways_out = shapely.shortest_line(shapely.points(xy), shape.boundary)
    steps = 2 * (shapely.get_coordinates(ways_out)[1::2] - xy)
    outer = np.hypot(*steps.T) < 1.5 * spacing
    return Outline(shape, Edge(xy[outer], steps[outer], np.zeros(outer.sum(), dtype=bool)), usual)


def _local_spacing(xy: Floats, edges: Integers) -> Floats:
    lengths = np.tile(np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1), 2)
    ends = edges.T.ravel()
    by_station = lengths[np.lexsort((lengths, ends))]
    degree = np.bincount(ends, minlength=len(xy))
    own = by_station[np.cumsum(degree) - degree + (degree - 1) // 2]
    return np.median(own[cKDTree(xy).query(xy, min(len(xy), 9))[1]], axis=1)


def closed(shape: shapely.Geometry, reach_km: float) -> shapely.Geometry:
    """Grown and shrunk again, which fills whatever is narrower than twice the reach."""
    grown = shape.buffer(reach_km, join_style="mitre")
    return union([grown.buffer(-reach_km, join_style="mitre"), shape])


def without_holes(shape: shapely.Geometry, narrower_than_km: float) -> shapely.Geometry:
    holes = [shapely.Polygon(ring) for part in polygons_in(shape) for ring in part.interiors]
    return union([shape, *(x for x in holes if x.buffer(-narrower_than_km / 2).is_empty)])
