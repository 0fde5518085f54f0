"""The lines on which stations are placed, and the parallel ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Floats, Mask
from ...survey.polygons import polygons_in
from .chart import Chart


@dataclass(frozen=True, eq=False)
class Line:
    """The rhumb line at `across` on a chart, with the true `km` of some places `along` it.

    `stretches` are the rows of km between which it gets stations. A line that is not `usual` gets
    them only in the denser strata. A `pinned` line has one at the very start of each stretch.
    """

    chart: Chart
    across: float
    along: Floats
    km: Floats
    stretches: Floats
    usual: bool = True
    pinned: bool = False

    def points(self, km: Floats) -> Floats:
        """The places at these distances, as east and north on an unturned chart."""
        along, across = self.chart.axes
        return np.interp(km, self.km, self.along)[:, None] * along + self.across * across


@dataclass(frozen=True, eq=False)
class Outline:
    """A boundary on a chart. Its `edges` are rows of along, across, along, across."""

    chart: Chart
    edges: Floats

    @classmethod
    def of(cls, chart: Chart, boundary: shapely.Geometry) -> Outline:
        rings = shapely.get_rings(polygons_in(shapely.segmentize(boundary, 5.0)))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        points = chart.from_km(xy)
        return cls(chart, np.hstack([points[:-1], points[1:]])[np.diff(ring) == 0])

    def turned(self, chart: Chart) -> Outline:
        turn = self.chart.axes @ chart.axes.T
        return Outline(chart, (self.edges.reshape(-1, 2) @ turn).reshape(-1, 4))

    def lines(self, across: Floats, usual: Sequence[bool] | Mask) -> list[Line]:
        """The lines at these places across the chart, each with its stretches in the boundary."""
        along = np.linspace(self.edges[:, 0].min(), self.edges[:, 0].max(), 64)
        steps = self.chart.distances_km(np.stack(np.meshgrid(along, across), axis=-1))
        rulers = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        return [
            Line(self.chart, v, along, km, np.interp(self._crossings(v), along, km), is_usual)
            for v, km, is_usual in zip(across, rulers, usual, strict=True)
        ]

    def parallel_lines(self, spacing_km: float, phase: float | None, parts: int) -> list[Line]:
        """`parts` to a spacing, which is true along the middle of the boundary."""
        across, distances = self._ruler
        km, usual = marks(0, self.span_km, spacing_km, phase, parts)
        return self.lines(np.interp(km, distances, across), usual)

    @property
    def span_km(self) -> float:
        """The extent across the lines."""
        return float(self._ruler[1][-1])

    @cached_property
    def longest_km(self) -> float:
        lines = self.lines(across := self._ruler[0], [True] * len(across))
        return float(max(np.diff(line.stretches).max(initial=0) for line in lines))

    def _crossings(self, across: float) -> Floats:
        """Where a line enters and leaves the boundary, as rows from inshore."""
        edges = self.edges
        u0, v0, u1, v1 = edges[(edges[:, 1] <= across) != (edges[:, 3] <= across)].T
        return np.sort(u0 + (u1 - u0) * (across - v0) / (v1 - v0)).reshape(-1, 2)

    @cached_property
    def _ruler(self) -> tuple[Floats, Floats]:
        """Places across the chart, and their true distances along the middle of the boundary."""
        across = np.linspace(self.edges[:, 1].min(), self.edges[:, 1].max(), 200)
        halfway = (across[1:] + across[:-1]) / 2
        middles = np.array([s.mean() if s.size else np.nan for s in map(self._crossings, halfway)])
        along = np.where(np.isnan(middles), self.edges[:, 0].mean(), middles)
        steps = np.stack([np.column_stack([along, v]) for v in (across[:-1], across[1:])], axis=1)
        return across, np.append(0, np.cumsum(self.chart.distances_km(steps)))


def marks(
    low: float, high: float, spacing: float, phase: float | None, parts: int
) -> tuple[Floats, Mask]:
    """Places between two ends, `parts` to a spacing, and which of them are the usual ones.

    They lie `phase` of a spacing past each of its multiples, or without a phase are centred.
    """
    if phase is None:
        count = math.floor((high - low) / spacing + 0.5)
        origin = (low + high - (count - 1) * spacing) / 2
        # Extra marks keep off the very ends, where a station would be on the shore.
        low, high = low + spacing / parts / 8, high - spacing / parts / 8
    else:
        origin = phase * spacing
    step = spacing / parts
    index = np.arange(math.ceil((low - origin) / step), math.floor((high - origin) / step) + 1)
    return origin + step * index, index % parts == 0
