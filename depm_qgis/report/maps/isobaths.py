"""Depth contours for a map, from a raster of depths or from the user's lines."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from contourpy import contour_generator

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ...survey.layers import Features
from .chart import Window

_POINTS_A_SIDE = 400
_MOST_DEPTHS = 20


def read_depths(text: str) -> list[float]:
    """`200, 1000` as depths in whole metres, whichever their sign."""
    words = re.split(r"\s*[,;]\s*", text.strip(" ,;"))
    # `1,000` and `1.000` are refused, rather than read as a depth of one metre.
    if len(words) > _MOST_DEPTHS or not all(re.fullmatch(r"-?[1-9]\d{0,4}", x) for x in words):
        raise InputError(
            tr(
                "“{text}” is not a list of depths. Give up to {most} whole numbers of metres, "
                "with commas only between them, such as 200, 1000.",
                text=text,
                most=_MOST_DEPTHS,
            )
        )
    return sorted({abs(float(word)) for word in words})


def contoured(
    window: Window,
    sample: Callable[[Floats], Floats],
    depths_m: Sequence[float],
    land: shapely.Geometry,
) -> tuple[Features, Notes]:
    """`sample` gives depths or elevations at rows of longitude and latitude."""
    points = window.lattice(_POINTS_A_SIDE)
    x, y = np.moveaxis(points, -1, 0)
    values = sample(window.frame.to_lonlat(points.reshape(-1, 2))).reshape(x.shape)
    shapely.prepare(land)
    at_sea = values[np.isfinite(values) & ~shapely.intersects_xy(land, x, y)]
    sign = math.copysign(1, (at_sea > 0).sum() - (at_sea < 0).sum())
    found = contours(window, x, y, sign * values, depths_m)
    labels = [f"{depth:.0f} m" for depth in found]
    features = Features(window.frame, "line", list(found.values()), Table({"label": labels}))
    if absent := [number(depth) for depth in depths_m if depth not in found]:
        text = tr(
            "The depth raster has no contour within the map at these depths (m): {depths}.",
            depths=listing(absent),
        )
        return features, (warning("depths_without_contour", text),)
    return features, ()


def contours(
    window: Window,
    x: Floats,
    y: Floats,
    values: Floats,
    levels: Sequence[float],
    speck: float = 0.02,
) -> dict[float, shapely.Geometry]:
    """The lines at each level, but for those shorter than a `speck` of the diagonal."""
    traced = contour_generator(x, y, np.ma.masked_invalid(values), line_type="Separate")
    shortest_km, found = speck * np.hypot(window.width_km, window.height_km), {}
    for level in levels:
        lines = np.array([shapely.LineString(xy) for xy in traced.lines(level)], dtype=object)
        if len(kept := lines[shapely.length(lines) > shortest_km]):
            found[level] = shapely.multilinestrings(kept)
    return found


def clipped(
    window: Window, lines: Sequence[shapely.Geometry | None], labels: Sequence[str]
) -> tuple[Features, Notes]:
    """The parts of lines in degrees that lie in and around the window."""
    around = window.box.buffer(max(window.width_km, window.height_km) / 4)
    west, south, east, north = window.frame.unproject(around).bounds
    shapes, kept = [], []
    for turn in (-360, 0, 360):
        cut = shapely.clip_by_rect(np.array(lines, object), west + turn, south, east + turn, north)
        rows = np.flatnonzero(shapely.length(cut) > 0)
        shapes += list(window.frame.project(cut[rows]))
        kept += [labels[row] for row in rows.tolist()]
    notes = () if shapes else (warning("no_isobaths", tr("No isobath lies within the map.")),)
    return Features(window.frame, "line", shapes, Table({"label": kept})), notes
