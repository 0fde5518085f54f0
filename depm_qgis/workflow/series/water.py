"""The boundary and the grid that all the groups of a series share."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import shapely

from ...base.arrays import Floats, Mask
from ...base.limits import MAX_SERIES_CELLS, check_limit
from ...base.notes import Note, Notes, info
from ...base.progress import Progress, part, tracked
from ...base.table import Table
from ...base.text import number, tr
from ...survey.boundary.coast import cut_at_coast
from ...survey.boundary.common import common_outline, reach_km, unsampled
from ...survey.frame import Frame
from ...survey.grid import Grid
from ...survey.polygons import merged_area
from ...survey.survey import Survey, SurveyArea
from .request import SeriesRequest


@dataclass(frozen=True, eq=False)
class _CommonArea(SurveyArea):
    """Its `coast`, in degrees, was cut out and united once for all groups."""

    coast: shapely.Geometry = None

    def land_near(self, frame: Frame, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(self.coast, frame.to_km)


@dataclass(frozen=True, eq=False)
class Water:
    """Shapes are in the series' frame. `area` gives a group this boundary in a frame of its own."""

    boundary: shapely.Geometry
    land: shapely.Geometry
    grid: Grid
    area: SurveyArea
    reach_km: float
    is_drawn: bool
    notes: Notes

    @classmethod
    def of(cls, request: SeriesRequest, progress: Progress) -> Water:
        area, stations = request.pooled.area, request.pooled.stations
        drawn = map(request.outline, tracked(request.groups, part(progress, 0, 0.5)))
        frame, outlines = stations.frame, list(filter(None, drawn))
        notes: Notes = ()
        if area.boundary is None:
            if not outlines:
                request.alone(request.groups[0]).survey()  # Its error names the cause.
            outline = common_outline(outlines, part(progress, 0.5, 1))
            boundary = outline.polygon
        else:
            _, boundary, notes = merged_area(*area.boundary, frame)
        land = area.land_near(frame, boundary)
        if is_drawn := area.boundary is None:
            if area.clip_to_coast:
                boundary, notes = cut_at_coast(outline, stations, land)
            notes = (_drawn(boundary), *notes)
            area = replace(area, boundary=(Table({"": [1]}), [frame.unproject(boundary)], ""))
        area = _CommonArea(**vars(area), coast=shapely.transform(land, frame.to_lonlat))
        grid = Grid.over(frame, boundary, request.pooled.cell_km)
        advice = tr("Use larger cells (CELL_KM), or fewer groups.")
        check_limit(len(request.groups) * grid.inside.size, MAX_SERIES_CELLS, tr("cells"), advice)
        # Stations on one line show no spacing, so they get that of an even grid.
        each_km2 = boundary.area * len(request.groups) / len(stations)
        reach = reach_km(outlines) if outlines else math.sqrt(each_km2 / 2)
        return cls(boundary, land, grid, area, reach, is_drawn, notes)

    @property
    def frame(self) -> Frame:
        return self.grid.frame

    def cells_in(self, frame: Frame) -> Floats:
        """The centres of the common cells in a group's frame."""
        xy = self.grid.xy
        return xy if frame == self.frame else frame.to_km(self.frame.to_lonlat(xy))

    def unsampled(self, survey: Survey, cells: Floats) -> Mask:
        return unsampled(cells, survey.stations.xy, survey.coverage.outline, self.reach_km)

    def adopt(self, shapes: Any, frame: Frame) -> Any:
        """A group's shapes in the series' frame."""
        return shapely.transform(shapes, lambda xy: self.frame.to_km(frame.to_lonlat(xy)))


def _drawn(boundary: shapely.Geometry) -> Note:
    text = tr(
        "The common boundary, of {area} km², is the water that half or more of the groups sampled.",
        area=number(boundary.area),
    )
    advice = tr("If the survey has an official area, give it (BOUNDARY).")
    return info("common_boundary", text).advising(BOUNDARY=advice)
