"""A Mercator chart turned to the transects, on which lines of one true bearing are parallel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...survey.frame import E2, RADIUS_KM, Frame

_E = np.sqrt(E2)


@dataclass(frozen=True)
class Chart:
    """Points are (along, across): along the `bearing`, and across it towards the south or east.

    The units are km at the equator (Snyder 1987, chapter 7). Straight lines in the equal-area
    frame would not do: far from its centre, they are degrees off their true bearing.
    """

    frame: Frame
    bearing: float = 0.0

    @cached_property
    def axes(self) -> Floats:
        """The unit vectors along and across, as rows of east and north."""
        east, north = np.sin(np.radians(self.bearing)), np.cos(np.radians(self.bearing))
        across = np.array([north, -east])
        return np.array([[east, north], across if across @ (0.5, -1) > 0 else -across])

    def from_km(self, xy: Floats) -> Floats:
        lon, lat = self.frame.to_lonlat(xy, wrap=False).T
        sine = np.sin(np.radians(lat))
        north = np.arctanh(sine) - _E * np.arctanh(_E * sine)
        east = np.radians(lon - self.frame.lon)
        return RADIUS_KM * np.column_stack([east, north]) @ self.axes.T

    def to_km(self, points: Floats) -> Floats:
        lon = self.frame.lon + np.degrees(points @ self.axes[:, 0] / RADIUS_KM)
        return self.frame.to_km(np.column_stack([lon, np.degrees(np.arcsin(self._sine(points)))]))

    def distances_km(self, points: Floats) -> Floats:
        """The true length of each short step between rows of points, or between stacks of them."""
        steps = np.diff(points, axis=-2)
        sine2 = self._sine(points[..., 1:, :] - steps / 2) ** 2
        return np.linalg.norm(steps, axis=-1) * np.sqrt((1 - sine2) / (1 - E2 * sine2))

    def courses(self, points: Floats) -> Floats:
        """The true course of each step between points, in degrees."""
        east, north = (np.diff(points, axis=0) @ self.axes).T
        return np.degrees(np.arctan2(east, north)) % 360

    def _sine(self, points: Floats) -> Floats:
        """The sine of the latitude."""
        north = points @ self.axes[:, 1] / RADIUS_KM
        sine = np.tanh(north)
        for _ in range(4):  # Each pass gains more than two digits.
            sine = np.tanh(north + _E * np.arctanh(_E * sine))
        return sine
