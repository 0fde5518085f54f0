"""The area to be surveyed, with its land and the bearing of its transects."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...base.errors import InputError
from ...base.notes import Notes, info
from ...base.text import number, tr
from ...survey.frame import Frame
from ...survey.polygons import union
from ...survey.stations import MAX_REACH_KM
from .chart import Chart
from .heading import offshore_bearing
from .lines import Outline
from .waters import Waters

_EMPTY_PACIFIC = Frame(-120.0, 0.0)


@dataclass(frozen=True, eq=False)
class PlanningArea:
    """Shapes are in the frame's km. Transects lead offshore on the true `bearing`."""

    waters: Waters
    bearing: float
    boundary_notes: Notes = ()
    bearing_notes: Notes = ()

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
        boundary, cut = without_land(boundary, land) if cut_land else (boundary, ())
        bearing, notes = offshore_bearing(frame, boundary, land, bearing)
        return cls(Waters(frame, boundary, land), bearing, cut, notes)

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
        return replace(area, boundary_notes=(info("rectangle", text),))

    @property
    def frame(self) -> Frame:
        return self.waters.frame

    @property
    def boundary(self) -> shapely.Geometry:
        return self.waters.boundary

    @property
    def land(self) -> shapely.Geometry:
        return self.waters.land

    @property
    def notes(self) -> Notes:
        return (*self.boundary_notes, *self.bearing_notes)

    @cached_property
    def outline(self) -> Outline:
        """The boundary on the chart of the transects' bearing."""
        return Outline.of(Chart(self.frame, self.bearing), self.boundary)


def without_land(
    boundary: shapely.Geometry, land: shapely.Geometry
) -> tuple[shapely.Geometry, Notes]:
    sea = union([boundary.difference(land)])
    if sea.is_empty:
        raise InputError(tr("The land layer covers the whole boundary. Check both layers."))
    if sea.area > 0.9999 * boundary.area:
        return sea, ()
    text = tr(
        "The coast takes {area} km² from the boundary.", area=number(boundary.area - sea.area)
    )
    return sea, (info("land_cut", text),)
