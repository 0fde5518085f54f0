"""The plane in which all work is done: kilometres on an equal-area map centred on the survey."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..base.arrays import Floats

RADIUS_KM = 6378.137  # WGS 84
E2 = (2 - 1 / 298.257223563) / 298.257223563
_E = np.sqrt(E2)


def _q(latitude: Any) -> Any:
    sine = np.sin(latitude)
    return (1 - E2) * (sine / (1 - E2 * sine**2) + np.arctanh(_E * sine) / _E)


_Q_POLE = _q(np.pi / 2)
_AUTHALIC_RADIUS_KM = RADIUS_KM * np.sqrt(_Q_POLE / 2)


def _authalic(latitude: Any) -> Any:
    return np.arcsin(np.clip(_q(latitude) / _Q_POLE, -1, 1))


@dataclass(frozen=True)
class Frame:
    """Lambert's azimuthal equal-area projection of WGS 84 (Snyder 1987, chapter 24).

    It is written out here because pyproj crashes in QGIS's worker threads, and QGIS's own
    transforms are not there for the command line.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> Frame:
        """The frame centred on these positions, which may lie across 180°."""
        lam, phi = np.radians(lon), np.radians(lat)
        x, y = np.mean(np.cos(phi) * np.cos(lam)), np.mean(np.cos(phi) * np.sin(lam))
        centre = np.degrees([np.arctan2(y, x), np.arctan2(np.mean(np.sin(phi)), np.hypot(x, y))])
        if centre[0] < 0 and np.max(lon) > 180:
            centre[0] += 360  # Results keep the user's 0–360° longitudes.
        # Rounded, so that the order of the rows cannot move it.
        return cls(round(float(centre[0]), 6), round(float(np.clip(centre[1], -89, 89)), 6))

    @property
    def proj(self) -> str:
        """The frame as a PROJ definition, in metres."""
        return f"+proj=laea +lat_0={self.lat} +lon_0={self.lon} +datum=WGS84 +units=m +no_defs"

    @cached_property
    def _origin(self) -> tuple[float, float, float]:
        """Sine and cosine of the centre's authalic latitude, and Snyder's D."""
        phi = np.radians(self.lat)
        beta = _authalic(phi)
        parallel_km = RADIUS_KM * np.cos(phi) / np.sqrt(1 - E2 * np.sin(phi) ** 2)
        return np.sin(beta), np.cos(beta), parallel_km / (_AUTHALIC_RADIUS_KM * np.cos(beta))

    def to_km(self, lonlat: ArrayLike) -> Floats:
        """Rows of longitude and latitude as rows of km east and north."""
        lon, lat = np.asarray(lonlat, dtype=float).T
        sin0, cos0, d = self._origin
        beta, lam = _authalic(np.radians(lat)), np.radians(lon - self.lon)
        sin, cos = np.sin(beta), np.cos(beta)
        nearness = np.maximum(1 + sin0 * sin + cos0 * cos * np.cos(lam), 1e-12)
        b = _AUTHALIC_RADIUS_KM * np.sqrt(2 / nearness)
        north = cos0 * sin - sin0 * cos * np.cos(lam)
        return np.stack([b * d * cos * np.sin(lam), b / d * north], axis=-1)

    def to_lonlat(self, xy: ArrayLike, *, wrap: bool = True) -> Floats:
        """The inverse of `to_km`. Without `wrap`, longitudes run on past ±180°."""
        x, y = np.asarray(xy, dtype=float).T
        sin0, cos0, d = self._origin
        x, y = x / d, y * d
        half_sine2 = np.minimum((x**2 + y**2) / (2 * _AUTHALIC_RADIUS_KM) ** 2, 1)
        cos_c, sin_c_per_km = 1 - 2 * half_sine2, np.sqrt(1 - half_sine2) / _AUTHALIC_RADIUS_KM
        beta = np.arcsin(np.clip(cos_c * sin0 + y * sin_c_per_km * cos0, -1, 1))
        lam = np.arctan2(x * sin_c_per_km, cos0 * cos_c - y * sin0 * sin_c_per_km)
        phi = beta
        for _ in range(5):  # Each pass gains more than two digits.
            phi = phi + beta - _authalic(phi)
        lon = self.lon + np.degrees(lam)
        if wrap and self.lon <= 180:
            lon = (lon + 180) % 360 - 180
        return np.stack([lon, np.degrees(phi)], axis=-1)

    def project(self, geometry: Any) -> Any:
        """Geometries in degrees, in km. Their edges keep their course."""
        return shapely.transform(shapely.segmentize(geometry, 0.05), self.to_km)

    def unproject(self, geometry: Any) -> Any:
        """Geometries in km, in degrees. One that crosses 180° stays whole."""
        dense = shapely.segmentize(geometry, 5.0)
        return shapely.transform(dense, lambda xy: self.to_lonlat(xy, wrap=False))
