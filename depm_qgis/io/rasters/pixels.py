"""A raster's values at points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from ...base.arrays import Floats

_LONGEST_SIDE = 3000
"""A window with more pixels a side than this is read more coarsely, to bound the memory."""


@dataclass(frozen=True)
class Pixels:
    """One band, with `size` as columns and rows and `geotransform` in GDAL's order.

    `project` takes longitudes and latitudes to the raster's CRS. `read` takes a first pixel, a span
    of pixels and a number of cells, each across and down, and gives NaN for no data.
    """

    size: tuple[int, int]
    geotransform: Sequence[float]
    is_geographic: bool
    project: Callable[[Floats], Floats]
    read: Callable[[list[int], list[int], list[int]], Floats]

    def at(self, lonlat: Floats, smooth: bool = True) -> Floats:
        """Bilinear among the pixels around that have data, or else the value of a point's pixel."""
        pixels = self._locate(lonlat)
        values = np.full(len(lonlat), np.nan)
        inside = ((pixels >= 0) & (pixels <= self.size)).all(axis=1)
        if not inside.any():
            return values
        first = np.maximum(np.floor(pixels[inside].min(axis=0)) - 1, 0).astype(int)
        span = np.minimum(np.ceil(pixels[inside].max(axis=0)) + 1, self.size).astype(int) - first
        window = self.read(first.tolist(), span.tolist(), np.minimum(span, _LONGEST_SIDE).tolist())
        where = ((pixels[inside] - first) * window.shape[::-1] / span - 0.5).T[::-1]
        known = np.isfinite(window)
        total, weight = (
            map_coordinates(image, where, order=int(smooth), mode="nearest")
            for image in (np.where(known, window, 0), known.astype(float))
        )
        values[inside] = total / np.where(weight > 1e-6, weight, np.nan)
        return values

    def _locate(self, lonlat: Floats) -> Floats:
        """Columns and rows from the raster's corner; NaN where its CRS has no such place."""
        xy = self.project(lonlat)
        xy = np.where(np.isfinite(xy), xy, np.nan)
        matrix = np.reshape(self.geotransform, (2, 3))
        if self.is_geographic:  # The raster may count longitude from 0 to 360.
            west = matrix[0, 0] + min(matrix[0, 1] * self.size[0], 0)
            xy[:, 0] = west + (xy[:, 0] - west) % 360
        return (xy - matrix[:, 0]) @ np.linalg.inv(matrix[:, 1:]).T
