"""The ways to draw transects: parallel, on round latitudes, square to a coast, or as before."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, info
from ...base.text import number, tr
from ...base.units import KM_PER_NMI
from ...survey.boundary.transects import axis_of
from ...survey.shore import Shore, coastlines, stretch_beside
from .area import PlanningArea
from .chart import Chart
from .design import Design
from .heading import mainland_of
from .lines import Line, marks
from .waters import points_in

_WIDEST_GAP = 1.6
"""In spacings. A coast is smoothed until its transects fan out no further, if that can be."""


class Pattern(Protocol):
    """Draws transects in their order along the coast, each leading offshore."""

    def lines(
        self, area: PlanningArea, design: Design, phase: float | None, parts: int
    ) -> list[Line]:
        """`parts` to each spacing, of which one is usual. Without a `phase` they are centred."""

    def notes(self, area: PlanningArea, design: Design) -> Notes: ...


class Parallel:
    """On the area's one bearing."""

    def lines(
        self, area: PlanningArea, design: Design, phase: float | None, parts: int
    ) -> list[Line]:
        return area.outline.parallel_lines(design.transect_km, phase, parts)

    def notes(self, area: PlanningArea, design: Design) -> Notes:
        return area.bearing_notes


class RoundLatitudes:
    """On the multiples of the whole number of minutes that is nearest to the spacing."""

    def lines(
        self, area: PlanningArea, design: Design, phase: float | None, parts: int
    ) -> list[Line]:
        frame, step = area.frame, self._minutes(design)
        _, south, _, north = frame.unproject(area.boundary).bounds
        shift = math.floor((phase or 0) * step) / step
        minutes, usual = marks(60 * south, 60 * north, step, shift, parts)
        places = frame.to_km(np.column_stack(np.broadcast_arrays(frame.lon, minutes[::-1] / 60)))
        return area.outline.lines(area.outline.chart.from_km(places)[:, 1], usual[::-1])

    def notes(self, area: PlanningArea, design: Design) -> Notes:
        text = tr(
            "Transects lie on parallels {minutes}′ apart, which is about {spacing}.",
            minutes=self._minutes(design),
            spacing=design.length(self._minutes(design) * KM_PER_NMI),
        )
        return (info("round_latitudes", text),)

    @staticmethod
    def _minutes(design: Design) -> int:
        return max(math.floor(design.transect_km / KM_PER_NMI + 0.5), 1)


class Coastwise:
    """Square to a smooth line that follows the coast through the middle of the boundary."""

    def lines(
        self, area: PlanningArea, design: Design, phase: float | None, parts: int
    ) -> list[Line]:
        shore = _middle_line(area, design.transect_km)
        edge = shapely.get_coordinates(shapely.segmentize(area.boundary, design.transect_km / 8))
        along = shore.coordinates(edge)[:, 0]
        km, usual = marks(float(along.min()), float(along.max()), design.transect_km, phase, parts)
        lines = [_square_to(shore, at, area, design) for at in km]
        lines = [replace(x, usual=bool(is_usual)) for x, is_usual in zip(lines, usual, strict=True)]
        advance = shore.vertices[-1] - shore.vertices[0]
        return lines if advance @ (0.5, -1) > 0 else lines[::-1]

    def notes(self, area: PlanningArea, design: Design) -> Notes:
        text = tr(
            "Transects fan out round capes and close up in bays. Analyse this survey with tile "
            "weights or kriging, since a plain mean would overweight where they crowd."
        )
        return (info("coastwise", text),)


@dataclass(frozen=True, eq=False)
class PastLines:
    """Earlier transects, each as its stations or vertices in km. They keep their length."""

    transects: Sequence[Floats]

    def lines(
        self, area: PlanningArea, design: Design, phase: float | None, parts: int
    ) -> list[Line]:
        chart = Chart(area.frame)
        points = [chart.from_km(xy) @ chart.axes for xy in self.transects]
        seaward, onward = area.outline.chart.axes
        points.sort(key=lambda transect: transect.mean(axis=0) @ onward)
        return [self._through(transect, seaward, area, design) for transect in points]

    def notes(self, area: PlanningArea, design: Design) -> Notes:
        text = tr(
            "{count} past {count:transect is|transects are} repeated, as far as the boundary "
            "allows. They lie about {spacing} apart.",
            count=len(self.transects),
            spacing=design.length(design.transect_km),
        )
        return (info("past_transects", text),)

    @property
    def bearing(self) -> float:
        """Their usual direction, one way or the other, give or take the frame's convergence."""
        doubled = [complex(*axis_of(xy)[::-1]) ** 2 for xy in self.transects]
        return float(np.round(np.angle(sum(doubled), deg=True) / 2) % 180 + 180)

    @property
    def spacing_km(self) -> float:
        """The median distance from a transect's middle to the next one beside it."""
        ends = [xy[np.argsort(xy @ axis_of(xy))[[0, -1]]] for xy in self.transects]
        middles, axes = np.mean(ends, axis=1), np.array([axis_of(xy) for xy in ends])
        gaps = middles[:, None] - middles
        apart = np.hypot(*gaps.transpose(2, 0, 1))
        aside = np.abs(np.einsum("ijk,ik->ij", gaps[..., ::-1] * (1, -1), axes))
        beside = np.where(aside > 0.2 * apart, apart, np.inf).argmin(axis=1)
        spacing = np.median(aside[np.arange(len(ends)), beside])
        return float(spacing or math.dist(*ends[0]))

    @staticmethod
    def _through(points: Floats, seaward: Floats, area: PlanningArea, design: Design) -> Line:
        """The rhumb line that fits best, from the first point to the last."""
        axis = axis_of(points)
        chart = Chart(area.frame, _bearing(axis if axis @ seaward >= 0 else -axis))
        along, across = (points @ chart.axes.T).T
        places = np.linspace(along.min(), along.max(), 64)
        steps = chart.distances_km(np.column_stack(np.broadcast_arrays(places, across.mean())))
        km = np.append(0, np.cumsum(steps))
        stretch = np.array([[0, km[-1] + 0.1 * design.station_km]])
        return Line(chart, float(across.mean()), places, km, stretch, pinned=True)


def _middle_line(area: PlanningArea, spacing_km: float) -> Shore:
    """At the boundary's mean distance from the mainland, with the sea on its left."""
    mainland, xy = mainland_of(area.land, area.boundary), points_in(area.boundary, 400)
    width_km = 2 * area.boundary.area / area.boundary.convex_hull.length
    plain = mainland.simplify(width_km / 50)
    out_km = shapely.distance(plain, shapely.points(xy))
    if not out_km.min() < 100 or not out_km.any():
        raise InputError(
            tr(
                "No coast runs beside the boundary within {distance} km, so transects cannot "
                "follow it. Give a land layer (LAND), or use parallel transects.",
                distance=number(100),
            )
        )
    middle_km = float(out_km[out_km > 0].mean())
    smoothing_km = max(2 * middle_km, spacing_km)
    # Taken well past the boundary, since smoothing straightens the ends of a line.
    beyond = points_in(area.boundary.convex_hull.buffer(2 * smoothing_km).difference(plain), 1000)
    lines = coastlines(plain.buffer(middle_km).normalize())
    ring = min(lines.geoms, key=lambda x: shapely.distance(x, shapely.points(xy)).mean())
    line = stretch_beside(ring, beyond)
    shores = [Shore.along(line, x * smoothing_km) for x in (1, 1.5, 2, 3, 5)]
    shore = min(shores, key=lambda x: max(_widest_gap(x, xy), _WIDEST_GAP))
    middle = shore.vertices[::50]
    landward = shapely.get_coordinates(shapely.shortest_line(plain, shapely.points(middle)))[::2]
    return shore.facing(2 * middle - landward)


def _widest_gap(shore: Shore, xy: Floats) -> float:
    """Between transects at nearly any of these points, over their spacing on the line itself."""
    steps = np.diff(shore.vertices, axis=0) @ (1, 1j)
    curvature = np.angle(steps[1:] / steps[:-1]) / np.abs(steps[1:])
    along, out = shore.coordinates(xy).T
    bend = np.interp(along, np.cumsum(np.abs(steps[:-1])), curvature, 0, 0)
    return float(np.quantile(1 - bend * out, 0.99))


def _square_to(shore: Shore, at_km: float, area: PlanningArea, design: Design) -> Line:
    """The line that leaves the shore here, as far as no other part of the shore is nearer."""
    steps = np.diff(shore.vertices, axis=0)
    km = np.append(0, np.cumsum(np.hypot(*steps.T)))
    i = int(np.clip(np.searchsorted(km, at_km) - 1, 0, len(steps) - 1))
    tangent = steps[i] / np.hypot(*steps[i])
    foot = shore.vertices[i] + (at_km - km[i]) * tangent
    ends = np.array([foot, foot + tangent[::-1] * (-1, 1)])
    plain = Chart(area.frame)
    chart = Chart(area.frame, round(float(plain.courses(plain.from_km(ends))[0])))
    along, across = chart.from_km(foot[None])[0]
    [line] = area.outline.turned(chart).lines(np.array([across]), [True])
    trial = np.linspace(0, line.km[-1], 500)
    xy = plain.to_km(line.points(trial) @ plain.axes.T)
    strayed = np.abs(shore.coordinates(xy)[:, 0] - at_km) > design.transect_km
    foot_km = np.interp(along, line.along, line.km)
    low = trial[strayed & (trial < foot_km)].max(initial=0)
    high = trial[strayed & (trial > foot_km)].min(initial=line.km[-1])
    return replace(line, stretches=line.stretches.clip(low, high))


def _bearing(direction: Floats) -> float:
    return math.degrees(math.atan2(*direction)) % 360
