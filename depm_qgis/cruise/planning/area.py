"""The area to be surveyed, with its land and the bearing of its transects."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, info
from ...base.text import number, tr
from ...survey.frame import Frame
from ...survey.polygons import polygons_in, union
from ...survey.stations import MAX_REACH_KM
from .chart import Chart
from .heading import offshore_bearing
from .router import Router

_EMPTY_PACIFIC = Frame(-120.0, 0.0)


@dataclass(frozen=True, eq=False)
class PlanningArea:
    """Shapes are in the frame's km. Transects lead offshore on the true `bearing`."""

    frame: Frame
    boundary: shapely.Geometry
    land: shapely.Geometry
    bearing: float
    notes: Notes = ()

    @classmethod
    def of(
        cls,
        frame: Frame,
        boundary: shapely.Geometry,
        land: shapely.Geometry | None = None,
        bearing: float | None = None,
        *,
        cut_land: bool = False,
    ) -> PlanningArea:
        """Without a bearing, transects are square to the coast."""
        land = shapely.Polygon() if land is None else land
        corners = shapely.get_coordinates(boundary)
        if np.hypot(*corners.T).max() > MAX_REACH_KM or (
            np.abs(frame.to_lonlat(corners)[:, 1]).max() > 85
        ):
            raise InputError(
                tr(
                    "The area reaches more than {reach} km from its centre, or beyond 85° of "
                    "latitude. Check its CRS, or plan it in parts.",
                    reach=number(MAX_REACH_KM),
                )
            )
        boundary, cut = _without(boundary, land) if cut_land else (boundary, ())
        bearing, notes = offshore_bearing(frame, boundary, land, bearing)
        return cls(frame, boundary, land, bearing, (*cut, *notes))

    @classmethod
    def rectangle(
        cls, length_km: float, width_km: float, bearing: float | None = None
    ) -> PlanningArea:
        """Its length runs north and south, and its coast is on the east."""
        if not min(length_km, width_km) > 0:
            raise InputError(tr("The length and the width must be above zero."))
        # Near the frame's centre, with a corner where the edges of all usual cells meet.
        west, south = -60 * (width_km // 120), -60 * (length_km // 120)
        box = shapely.box(west, south, west + width_km, south + length_km)
        area = cls.of(_EMPTY_PACIFIC, box, bearing=270.0 if bearing is None else bearing)
        text = tr(
            "A rectangle has no place on the map, so its layers are drawn in the open Pacific. "
            "Give a boundary for a real plan."
        )
        return cls(area.frame, box, area.land, area.bearing, (info("rectangle", text),))

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.frame, self.bearing)

    @cached_property
    def router(self) -> Router:
        """A router round the land and the holes in the boundary."""
        parts = polygons_in(self.boundary)
        holes = union(shapely.polygons(shapely.get_exterior_ring(parts))).difference(self.boundary)
        islands = polygons_in(holes.buffer(-1e-3))  # Without the slivers that rounding leaves.
        return Router(union([self.land, *islands]), self.boundary)

    @cached_property
    def _edges(self) -> Floats:
        """The boundary's edges on the chart, as rows of along, across, along, across."""
        rings = shapely.get_rings(polygons_in(shapely.segmentize(self.boundary, 5.0)))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        points = self.chart.from_km(xy)
        return np.hstack([points[:-1], points[1:]])[np.diff(ring) == 0]

    def stretches(self, across: float) -> Floats:
        """Where a line of the chart enters and leaves the boundary, as rows from inshore."""
        edges = self._edges
        u0, v0, u1, v1 = edges[(edges[:, 1] <= across) != (edges[:, 3] <= across)].T
        return np.sort(u0 + (u1 - u0) * (across - v0) / (v1 - v0)).reshape(-1, 2)

    @cached_property
    def ruler(self) -> tuple[Floats, Floats]:
        """Places across the chart, and their true distances along the middle of the boundary."""
        across = np.linspace(self._edges[:, 1].min(), self._edges[:, 1].max(), 200)
        halfway = (across[1:] + across[:-1]) / 2
        middles = np.array([s.mean() if (s := self.stretches(v)).size else np.nan for v in halfway])
        along = np.where(np.isnan(middles), self._edges[:, 0].mean(), middles)
        steps = np.stack([np.column_stack([along, v]) for v in (across[:-1], across[1:])], axis=1)
        return across, np.append(0, np.cumsum(self.chart.distances_km(steps)))

    def along_ruler(self, across: Floats) -> tuple[Floats, Floats]:
        """Places along the chart, and their true distances from the first on each line."""
        along = np.linspace(self._edges[:, 0].min(), self._edges[:, 0].max(), 64)
        points = np.stack(np.meshgrid(along, across), axis=-1)
        return along, np.pad(np.cumsum(self.chart.distances_km(points), axis=1), ((0, 0), (1, 0)))

    @property
    def span_km(self) -> float:
        """The extent across the transects."""
        return float(self.ruler[1][-1])

    @cached_property
    def longest_transect_km(self) -> float:
        across = self.ruler[0]
        along, distances = self.along_ruler(across)
        ends = (
            np.interp(self.stretches(v), along, km) for v, km in zip(across, distances, strict=True)
        )
        return float(max(np.diff(pairs).max(initial=0) for pairs in ends))


def _without(boundary: shapely.Geometry, land: shapely.Geometry) -> tuple[shapely.Geometry, Notes]:
    sea = union([boundary.difference(land)])
    if sea.is_empty:
        raise InputError(tr("The land layer covers the whole boundary. Check both layers."))
    if sea.area > 0.9999 * boundary.area:
        return sea, ()
    text = tr(
        "The coast takes {area} km² from the boundary.", area=number(boundary.area - sea.area)
    )
    return sea, (info("land_cut", text),)
