"""The names of coastal towns, chosen and placed so that they cover nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ...base.arrays import Floats
from ...base.paths import DATA
from .chart import Window
from .locator import degrees_around

TOWNS_FILE = DATA / "coast" / "towns.tsv"
"""GeoNames' name, longitude and latitude of each, from the most populous down."""

NAME_PT = 6.5
GAP_MM = 0.8
"""Between a town's dot and its name."""

_LETTER_MM, _LINE_MM = 0.6 * NAME_PT * 25.4 / 72, 1.2 * NAME_PT * 25.4 / 72
_SIDES = ((1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1))
_APART_MM = 11.0
_MOST_TRIED = 400


@dataclass(frozen=True)
class Name:
    """A town at `xy` in km. Its `side` is (1, 0) for a name to the east, (0, 1) to the north."""

    text: str
    xy: tuple[float, float]
    side: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Towns:
    """Places in their order of importance. A `sparse` map names only those well apart."""

    names: Sequence[str]
    lonlat: Floats
    sparse: bool = True

    def placed(
        self, window: Window, width_mm: float, data: shapely.Geometry, *furniture: shapely.Geometry
    ) -> list[Name]:
        """Those whose names fit in a map so wide, clear of each other and of the shapes, in km.

        The names of a set that is not `sparse` may lie over the `data`, if nowhere else.
        """
        mm, rows, xy = window.width_km / width_mm, *self._within(window)
        inner, taken = window.box.buffer(-0.5 * mm), [*furniture]
        shapely.prepare(data)
        free, found = np.ones(len(rows), dtype=bool), []
        for _ in range(_MOST_TRIED):
            if not free.any():
                break
            i = int(np.argmax(free))
            free[i], text = False, self.names[rows[i]]
            dot, boxes = shapely.Point(xy[i]).buffer(0.5 * mm, 1), _boxes(text, xy[i], mm)
            others = shapely.GeometryCollection(taken)
            fits = shapely.contains(inner, boxes) & ~shapely.intersects(others, boxes)
            letters = shapely.buffer(boxes, -0.8 * mm, join_style="mitre")
            clear = fits & ~shapely.intersects(data, letters)
            clear &= len(text) * _LETTER_MM < width_mm / 2.5 or not self.sparse
            if not others.intersects(dot) and (clear if self.sparse else fits).any():
                side = int(np.argmax(clear if clear.any() else fits))
                found.append(Name(text, tuple(xy[i]), _SIDES[side]))
                taken += [dot, boxes[side].buffer(0.4 * mm, join_style="mitre")]
            if self.sparse:  # Also round a city without room, or a suburb would stand for it.
                free &= np.hypot(*(xy - xy[i]).T) >= _APART_MM * mm * (1 if clear.any() else 0.3)
        return found

    def _within(self, window: Window) -> tuple[Floats, Floats]:
        west, south, east, north = degrees_around(window).bounds
        lon, lat = self.lonlat.T
        rows = np.flatnonzero(((lon - west) % 360 <= east - west) & (lat >= south) & (lat <= north))
        xy = window.frame.to_km(self.lonlat[rows])
        inside = shapely.contains_xy(window.box, *xy.T)
        return rows[inside], xy[inside]


@cache
def coastal_towns() -> Towns:
    rows = [line.split("\t") for line in TOWNS_FILE.read_text(encoding="utf-8").splitlines()]
    return Towns([row[0] for row in rows], np.array([row[1:] for row in rows], dtype=float))


def _boxes(text: str, xy: Floats, km_per_mm: float) -> Floats:
    """The room that a name takes on each side of its town."""
    half = np.array([len(text) * _LETTER_MM, _LINE_MM]) / 2
    centres = xy + np.array(_SIDES) * (half + GAP_MM) * km_per_mm
    return shapely.box(*(centres - half * km_per_mm).T, *(centres + half * km_per_mm).T)
