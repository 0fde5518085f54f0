"""Lines of equal temperature for a map, from a raster or from the stations."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, QhullError, cKDTree

from ...base.arrays import Floats
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import number, tr
from ...io.values.kinds import ZERO_C_IN_KELVIN, is_kelvin
from ...survey.layers import Features
from ...survey.sites import sites
from .chart import Window
from .isobaths import contours

_POINTS_A_SIDE = 250
_MOST_LEVELS = 6


def from_raster(window: Window, sample: Callable[[Floats], Floats]) -> Floats:
    """°C on the window's lattice. `sample` gives °C or kelvin at rows of longitude and latitude."""
    points = window.lattice(_POINTS_A_SIDE)
    values = sample(window.frame.to_lonlat(points.reshape(-1, 2)))
    return _celsius(values).reshape(points.shape[:2])


def from_stations(window: Window, xy: Floats, values: Floats) -> Floats:
    """°C on the window's lattice: linear between the stations, smoothed, and NaN far from any."""
    points, known = window.lattice(_POINTS_A_SIDE), np.isfinite(values)
    nothing = np.full(points.shape[:2], np.nan)
    if known.sum() < 4:
        return nothing
    places, site = sites(xy[known])
    try:
        mesh = Delaunay(places)
    except QhullError:  # They lie on one line.
        return nothing
    means = np.bincount(site, _celsius(values[known])) / np.bincount(site)
    corners = places[mesh.simplices]
    # The longest side of a triangle reaches from one transect to the next.
    spacing_km = np.median(np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2).max(axis=1))
    linear = LinearNDInterpolator(mesh, means)(points)
    near = np.isfinite(linear) & (cKDTree(places).query(points)[0] < 0.8 * spacing_km)
    blur = 0.4 * spacing_km / (points[0, 1, 0] - points[0, 0, 0])
    sums, weights = (ndimage.gaussian_filter(np.where(near, x, 0), blur) for x in (linear, 1.0))
    return np.divide(sums, weights, out=nothing, where=near)


def round_levels(fields: Sequence[Floats]) -> list[float]:
    """A few round temperatures that span the fields."""
    known = np.concatenate([field[np.isfinite(field)] for field in fields])
    if not len(known):
        return []
    low, high = np.quantile(known, [0.01, 0.99])
    step = next((x for x in (0.5, 1, 2, 5) if high - low <= _MOST_LEVELS * x), (high - low) / 5)
    return [step * i for i in range(int(np.ceil(low / step)), int(high // step) + 1)]


def contoured(
    window: Window, field: Floats, levels: Sequence[float], land: shapely.Geometry
) -> tuple[Features, Notes]:
    x, y = np.moveaxis(window.lattice(_POINTS_A_SIDE), -1, 0)
    shapely.prepare(land)
    at_sea = np.where(shapely.intersects_xy(land, x, y), np.nan, field)
    found = contours(window, x, y, at_sea, levels, speck=0.08)  # Each must have room for its label.
    table = Table({"label": [f"{number(level)} °C" for level in found]})
    text = tr("No isotherm lies within the map. Check the temperatures.")
    notes = () if found else (warning("no_isotherms", text),)
    return Features(window.frame, "line", list(found.values()), table), notes


def _celsius(values: Floats) -> Floats:
    return values - ZERO_C_IN_KELVIN * is_kelvin(values)
