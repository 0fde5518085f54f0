"""What every map has, whoever draws it: its window, its graticule and its scale bar."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.text import tr
from ...base.units import KM_PER_NMI
from ...survey.frame import Frame
from ...survey.polygons import polygons_in
from .classes import round_down

_STEPS_MINUTES = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 300, 600, 900, 1200, 1800)
_LEAST_SIDE_KM = 5.0
_GRAIN_MM = 0.05
_NARROWEST = 0.34
"""The least ratio of a map's sides: a thinner strip has no room for its labels."""


ARROW_MM = 8.0
"""The height of a north arrow with its letter."""


@dataclass(frozen=True)
class NorthArrow:
    """Its centre and its `room` are in km. True north lies `turn` degrees clockwise from up."""

    xy: tuple[float, float]
    turn: float
    room: shapely.Geometry


@dataclass(frozen=True)
class Window:
    """The rectangle that a map shows, in the frame's km."""

    frame: Frame
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, frame: Frame, shape: shapely.Geometry, margin: bool = True) -> Window:
        """A shape in km with a margin, and with some width even if it is a line or a point."""
        west, south, east, north = shape.bounds
        width, height = east - west, north - south
        extra = np.full(2, 0.1 * max(width, height))
        extra[0] = max(extra[0], 0.3 * (height - width))  # For ports' names beside a tall survey.
        sides = np.maximum((width, height) + margin * extra, _LEAST_SIDE_KM)
        half_x, half_y = np.maximum(sides, _NARROWEST * sides.max()) / 2
        x, y = (west + east) / 2, (south + north) / 2
        return cls(frame, *map(float, (x - half_x, y - half_y, x + half_x, y + half_y)))

    @classmethod
    def holding(cls, lonlat: Floats, margin: bool = True) -> Window:
        """Positions in degrees, in a frame in which north is up at the map's centre."""
        frame = Frame.around(*lonlat.T)
        xy = frame.to_km(lonlat)
        frame = Frame.around(*frame.to_lonlat([(xy.min(axis=0) + xy.max(axis=0)) / 2]).T)
        return cls.around(frame, shapely.multipoints(frame.to_km(lonlat)), margin)

    @property
    def width_km(self) -> float:
        return self.east - self.west

    @property
    def height_km(self) -> float:
        return self.north - self.south

    @property
    def aspect(self) -> float:
        """Width over height."""
        return self.width_km / self.height_km

    @property
    def box(self) -> shapely.Geometry:
        return shapely.box(self.west, self.south, self.east, self.north)

    @property
    def scale_bar_nmi(self) -> float:
        """A round length of at most a third of the width."""
        return round_down(self.width_km / KM_PER_NMI / 3)

    def generalised(self, land: shapely.Geometry | None, width_mm: float, margin: float) -> Any:
        """The polygons in it, without bends and islets too small for a map so wide.

        They reach beyond it by the `margin`, a share of its longer side.
        """
        grain_km = _GRAIN_MM * self.width_km / width_mm
        around = self.box.buffer(margin * max(self.width_km, self.height_km)).bounds
        near = polygons_in(shapely.clip_by_rect(polygons_in(land), *around))
        return polygons_in(shapely.simplify(near, grain_km, preserve_topology=False))

    def lattice(self, steps: int) -> Floats:
        """Rows and columns of points in km that cover the window, in `steps` of its longer side."""
        step = max(self.width_km, self.height_km) / steps
        x = np.arange(self.west, self.east + step, step)
        return np.dstack(np.meshgrid(x, np.arange(self.south, self.north + step, step)))

    def steps_degrees(self, width_mm: float) -> tuple[float, float]:
        """The spacing of meridians and of parallels that leaves room for their labels."""
        km_per_degree = 111.2 * np.array([math.cos(math.radians(self.frame.lat)), 1.0])
        degrees_per_mm = self.width_km / width_mm / km_per_degree
        steps = np.array(_STEPS_MINUTES) / 60
        # Whole degrees have shorter labels, and so may stand closer on a narrow map.
        roomy = steps >= degrees_per_mm[:, None] * np.where(
            steps < 1, 15, np.clip(width_mm / 8, 11, 15)
        )
        roomy[:, -1] = True
        lon_step, lat_step = steps[roomy.argmax(axis=1)]
        return float(lon_step), float(lat_step)

    def graticule(self, width_mm: float) -> tuple[dict[float, Floats], dict[float, Floats]]:
        """The meridians and the parallels, as points in km by their degrees."""
        west, south, east, north = self.frame.unproject(self.box.buffer(1)).bounds
        lon, lat = np.linspace(west, east, 60), np.linspace(south, north, 60)
        lon_step, lat_step = self.steps_degrees(width_mm)

        def line(x: Floats | float, y: Floats | float) -> Floats:
            return self.frame.to_km(np.column_stack(np.broadcast_arrays(x, y)))

        return (
            {x: line(x, lat) for x in _multiples(lon_step, west, east)},
            {y: line(lon, y) for y in _multiples(lat_step, south, north)},
        )

    def ticks(self, width_mm: float) -> tuple[dict[float, float], dict[float, float]]:
        """Where, in km, the meridians meet the southern edge and the parallels the western."""
        meridians, parallels = self.graticule(width_mm)
        return (
            _crossings(meridians, 1, self.south, (self.west, self.east)),
            _crossings(parallels, 0, self.west, (self.south, self.north)),
        )

    def north_arrow(
        self, width_mm: float, taken: shapely.Geometry, but: tuple[int, int] | None = None
    ) -> NorthArrow:
        """In the emptiest corner, a northern one if that will do, other than the corner `but`."""
        reach = (ARROW_MM / 2 + 1) * self.width_km / width_mm
        x, y = (self.west + reach, self.east - reach), (self.south + reach, self.north - reach)
        centres = [(x[i], y[j]) for i, j in ((1, 1), (0, 1), (1, 0), (0, 0)) if (i, j) != but]
        rooms = shapely.buffer(shapely.points(centres), reach, cap_style="square")
        best = int(np.argmin(shapely.area(shapely.intersection(rooms, taken))))
        lon, lat = self.frame.to_lonlat(np.array(centres[best]))
        east, north = np.diff(self.frame.to_km([(lon, lat - 1e-3), (lon, lat)]), axis=0)[0]
        return NorthArrow(centres[best], math.degrees(math.atan2(east, north)), rooms[best])

    def emptiest_corners(
        self, taken: shapely.Geometry, share: float = 0.36
    ) -> list[tuple[int, int]]:
        """The corners as (0 west or 1 east, 0 south or 1 north), those clear of `taken` first."""

        def crowding(corner: tuple[int, int]) -> tuple[float, float]:
            x, y = (self.west, self.east)[corner[0]], (self.south, self.north)[corner[1]]
            reach = share * self.width_km
            patch = shapely.box(x - reach, y - reach / 2, x + reach, y + reach / 2)
            return patch.intersection(taken).area, float(patch.intersects(taken))

        return sorted([(0, 0), (1, 0), (0, 1), (1, 1)], key=crowding)


def _crossings(
    lines: dict[float, Floats], axis: int, edge: float, span: tuple[float, float]
) -> dict[float, float]:
    """Where, along one edge of the map, each line meets it."""
    found = {
        degrees: float(np.interp(edge, xy[:, axis], xy[:, 1 - axis], np.nan, np.nan))
        for degrees, xy in lines.items()
    }
    return {degrees: place for degrees, place in found.items() if span[0] <= place <= span[1]}


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def hemispheres() -> tuple[str, str, str, str]:
    """The letters of east, west, north and south."""
    east, west, north, south = tr("E,W,N,S").split(",")
    return east, west, north, south


def longitude_label(degrees: float, *, minutes: bool = True) -> str:
    """`−70.5` as `70°30′W`."""
    return _label((degrees + 180) % 360 - 180, hemispheres()[:2], minutes)


def latitude_label(degrees: float, *, minutes: bool = True) -> str:
    return _label(degrees, hemispheres()[2:], minutes)


def _label(degrees: float, letters: tuple[str, ...], minutes: bool) -> str:
    whole, rest = divmod(round(abs(degrees) * 60), 60)
    letter = "" if rest == 0 and whole in (0, 180) else letters[degrees < 0]
    return f"{whole}°{rest:02d}′{letter}" if minutes or rest else f"{whole}°{letter}"
