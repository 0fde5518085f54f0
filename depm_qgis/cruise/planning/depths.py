"""The water that a bathymetry raster shows to be too shallow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.text import number, tr
from ...survey.frame import Frame

USUAL_LEAST_DEPTH_M = 20.0
_FINEST_KM, _MOST_CELLS, _AROUND_KM = 0.1, 1_000_000, 30.0


@dataclass(frozen=True, eq=False)
class Depths:
    """`sample` reads the raster at longitudes and latitudes; times `sign`, that is metres down."""

    frame: Frame
    sample: Callable[[Floats], Floats]
    sign: float
    least_m: float

    @classmethod
    def of(
        cls, frame: Frame, sample: Callable[[Floats], Floats], least_m: float, sea: Floats
    ) -> Depths:
        """Whether the raster holds depths or elevations is seen at some points of the `sea`."""
        values = sample(frame.to_lonlat(sea))
        if not np.isfinite(values).any():
            raise InputError(
                tr("The bathymetry has no value inside the boundary. Check its extent and its CRS.")
            )
        depths = cls(frame, sample, -1.0 if np.nanmedian(values) < 0 else 1.0, least_m)
        if not (deepest := np.nanmax(depths.sign * values)) >= least_m:
            raise InputError(
                tr(
                    "The bathymetry is nowhere deeper than {deepest} inside the boundary, and the "
                    "least depth is {least} m. Check that the raster is in metres.",
                    deepest=number(deepest),
                    least=number(least_m),
                )
            )
        return depths

    def at(self, xy: Floats) -> Floats:
        """In metres, and NaN where the raster has no value."""
        return self.sign * self.sample(self.frame.to_lonlat(xy)) if len(xy) else np.empty(0)

    def shallows(self, work: shapely.Geometry) -> shapely.Geometry:
        """Each shallow node of a lattice over the work, grown to the nodes around it."""
        near = work.convex_hull.buffer(_AROUND_KM, 2)
        west, south, east, north = near.bounds
        step = max(_FINEST_KM, math.sqrt(near.area / _MOST_CELLS))
        x, y = np.arange(west, east, step), np.arange(south, north, step)
        shapely.prepare(near)
        row, column = np.nonzero(shapely.contains_xy(near, x, y[:, None]))
        shallow = np.zeros((len(y), len(x) + 2), dtype=np.int8)
        shallow[row, column + 1] = self.at(np.column_stack([x[column], y[row]])) < self.least_m
        edges = np.diff(shallow, axis=1)
        (row, first), (_, beyond) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        runs = shapely.union_all(shapely.box(first - 1, row - 1, beyond, row + 1)).simplify(0)
        return shapely.transform(runs, lambda nodes: (west, south) + step * nodes)
