"""Where a density lies and how it is spread: the indices of Woillez et al. (2007, 2009)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Distribution:
    """`axes_km` are the standard deviations of position along and across `bearing`."""

    centre: Floats
    axes_km: tuple[float, float]
    bearing: float
    positive_area_km2: float
    spreading_area_km2: float
    equivalent_area_km2: float

    @classmethod
    def of(cls, xy: Floats, density: Floats, area_km2: Floats) -> Distribution:
        """From each point's density z and area of influence a. Some z·a must be above zero.

        The centre of gravity is Σ x z a / Σ z a, and the inertia the variance of x about it. The
        equivalent area is (Σ z a)² / Σ z² a. The spreading area is twice the integral of the
        share of the total that remains as area is taken from the richest water down.
        """
        amount = density * area_km2
        share = amount / amount.sum()
        centre = share @ xy
        (across, along), directions = np.linalg.eigh((xy - centre).T * share @ (xy - centre))
        richest = np.argsort(-density)
        remaining = 1 - np.cumsum(share[richest]) + share[richest] / 2
        return cls(
            centre,
            (math.sqrt(max(along, 0)), math.sqrt(max(across, 0))),
            math.degrees(math.atan2(*directions[:, 1])) % 180,
            float(area_km2[density > 0].sum()),
            float(2 * remaining @ area_km2[richest]),
            float(amount.sum() / (share @ density)),
        )

    @property
    def inertia_km2(self) -> float:
        return self.axes_km[0] ** 2 + self.axes_km[1] ** 2

    @property
    def isotropy(self) -> float:
        """Short axis / long axis."""
        return self.axes_km[1] / self.axes_km[0] if self.axes_km[0] > 1e-6 else math.nan

    def ellipse(self) -> shapely.Geometry:
        """With the `axes_km` as semi-axes, but at least 10 m so that it is always a polygon."""
        turn, bearing = np.linspace(0, 2 * np.pi, 72, endpoint=False), math.radians(self.bearing)
        along, across = np.maximum(self.axes_km, 0.01)[:, None] * [np.cos(turn), np.sin(turn)]
        sin, cos = math.sin(bearing), math.cos(bearing)
        ring = np.column_stack([along * sin + across * cos, along * cos - across * sin])
        return shapely.Polygon(self.centre + ring)
