"""Dirichlet (Voronoi) tiles: the part of the boundary that is nearest to each station."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Voronoi

from ..base.arrays import Floats, Integers, Mask
from ..base.errors import FitError
from ..base.text import number, tr
from ..stats.locations import distinct_locations
from .boundary.transects import axis_of, members
from .polygons import dissolve, polygons_in, union


@dataclass(frozen=True, eq=False)
class Tiles:
    """A polygon for each distinct place, and the place of each station."""

    polygons: Any
    location: Integers

    @classmethod
    def of(cls, xy: Floats, boundary: shapely.Geometry, *, check: bool = True) -> Tiles:
        """Simulations of many layouts go without the check, to save time."""
        locations, location = distinct_locations(xy)
        cells = _cells(locations, boundary)
        shapely.prepare(boundary)
        on_edge = ~shapely.contains_properly(boundary, cells)
        cells[on_edge] = shapely.intersection(cells[on_edge], boundary)
        for i in np.flatnonzero(shapely.get_type_id(cells) != shapely.GeometryType.POLYGON):
            cells[i] = shapely.MultiPolygon(list(polygons_in(cells[i])))
        if check:
            _check_partition(cells, boundary)
        return cls(cells, location)

    @property
    def area_km2(self) -> Floats:
        """Each station's area. Tows at one place share their tile's equally."""
        return (shapely.area(self.polygons) / np.bincount(self.location))[self.location]

    def mean(self, values: Floats) -> float:
        """Σ area × value / Σ area."""
        return float(np.average(values, weights=self.area_km2))

    def merged(self, stations: Mask) -> shapely.Geometry:
        """The tiles of these stations as one shape, without hairline seams."""
        return union([dissolve(self.polygons[np.unique(self.location[stations])])])


def _cells(locations: Floats, boundary: shapely.Geometry) -> Any:
    """Four far points close the outer cells, and let any layout through, even a single line."""
    corners = np.vstack([locations, np.reshape(boundary.bounds, (2, 2))])
    centre, reach = corners.mean(axis=0), 10 * np.ptp(corners, axis=0).max()
    far = centre + reach * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
    diagram = Voronoi(np.vstack([locations, far]))
    regions = [diagram.regions[i] for i in diagram.point_region[: len(locations)]]
    owner = np.repeat(np.arange(len(locations)), [len(region) for region in regions])
    vertices = diagram.vertices[np.concatenate(regions)]
    return shapely.convex_hull(shapely.multipoints(vertices, indices=owner))


def _check_partition(tiles: Any, boundary: shapely.Geometry) -> None:
    """Tiles that sum to the boundary, and whose union does too, cannot overlap."""
    summed, covered = shapely.area(tiles).sum(), dissolve(tiles).area
    if not np.allclose([summed, covered], boundary.area, rtol=1e-5):
        raise FitError(
            tr(
                "The tiles sum to {summed} km² and cover {covered} km², but the boundary has "
                "{area} km². Check the boundary's geometry.",
                summed=number(summed, 7),
                covered=number(covered, 7),
                area=number(boundary.area, 7),
            )
        )


def spawning_stations(tiles: Tiles, xy: Floats, transects: Integers, has_eggs: Mask) -> Mask:
    """The stations with eggs, and the empty ones that these enclose.

    An empty station is enclosed if it lies between two with eggs on its transect, or if no path
    through empty tiles leads from it to the survey's outer edge.
    """
    inside = has_eggs.copy()
    for rows in members(transects):
        along = xy[rows] @ axis_of(xy[rows])
        if len(positive := along[has_eggs[rows]]):
            inside[rows] |= (positive.min() <= along) & (along <= positive.max())
    inside = np.isin(tiles.location, tiles.location[inside])
    if inside.all() or not inside.any():
        return inside
    # Shrunk a little, so that tiles which only meet at a corner are no path.
    margin = 0.02 * np.sqrt(np.median(tiles.area_km2[tiles.area_km2 > 0]))
    empty = polygons_in(tiles.merged(~inside).buffer(-margin, join_style="mitre"))
    whole = polygons_in(tiles.merged(np.ones_like(inside)))
    edge = shapely.multilinestrings(shapely.get_exterior_ring(whole))
    enclosed = shapely.multipolygons(empty[shapely.distance(empty, edge) > 2 * margin])
    return inside | shapely.intersects(tiles.polygons, enclosed)[tiles.location]
