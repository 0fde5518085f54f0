"""Which points a kriged value draws on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.text import tr
from .sample import TIE_BREAK_KM

MAX_NEIGHBOURS = 256
SECTOR_REACH = 6
"""Sectors are filled from among this many times `max_points` of the nearest points."""


@dataclass(frozen=True)
class Neighbourhood:
    """The nearest `max_points` (0 for all) within `radius_km`, shared equally among `sectors`.

    Distances are plain ones even in an anisotropic model, as in gstat. The first sector starts at
    north. The nearest point is used even from beyond the radius, so that a map has no holes.
    """

    max_points: int = 0
    radius_km: float = math.inf
    sectors: int = 1

    def __post_init__(self) -> None:
        if not self.radius_km > 0:
            raise InputError(tr("The search radius must be above zero."))
        if self.max_points < 0 or self.sectors < 1:
            raise InputError(tr("The numbers of stations and sectors cannot be negative."))
        if self.sectors > 1 and self.max_points < self.sectors:
            raise InputError(
                tr(
                    "A search in {sectors} sectors needs a limit of at least {sectors} nearest "
                    "stations (MAX_POINTS) to share among them.",
                    sectors=self.sectors,
                )
            )

    def takes_all(self, xy: Floats, targets: Floats) -> bool:
        """Whether every target draws on every point, so that one system serves them all."""
        span_km = math.hypot(*np.ptp(np.vstack([xy, targets]), axis=0))
        return self.radius_km >= span_km and not 0 < self.max_points // self.sectors < len(xy)

    def width(self, tree: cKDTree, targets: Floats) -> int:
        """The most points that one of these targets may draw on."""
        most = self.max_points or tree.n
        if most > MAX_NEIGHBOURS and math.isfinite(self.radius_km):
            within = tree.query_ball_point(targets, self.radius_km + 0.001, return_length=True)
            most = min(most, within.max(initial=1))
        most = min(most, tree.n)
        advice = tr("Use fewer stations (MAX_POINTS), or all of them (0) without a radius.")
        check_limit(most, MAX_NEIGHBOURS, tr("stations around one point"), advice)
        return int(most)

    def search(self, tree: cKDTree, targets: Floats, width: int, skip: int = 0) -> Integers:
        """Each target's points after the `skip` nearest, padded with `tree.n`."""
        origins = targets + TIE_BREAK_KM
        count = min(width * (SECTOR_REACH if self.sectors > 1 else 1), tree.n - skip)
        ranks = list(range(skip + 1, skip + count + 1))
        distance, near = tree.query(origins, k=ranks, workers=-1)
        keep = distance <= self.radius_km
        keep[:, 0] = True
        if self.sectors == 1:
            return np.where(keep, near, tree.n)
        east, north = (tree.data[near, i] - origins[:, i, None] for i in (0, 1))
        sector = np.floor(np.arctan2(east, north) * self.sectors / (2 * np.pi)) % self.sectors
        for i in range(self.sectors):
            inside = sector == i
            keep &= ~inside | (np.cumsum(inside, axis=1) <= self.max_points // self.sectors)
        return np.sort(np.where(keep, near, tree.n), axis=1)[:, :width]
