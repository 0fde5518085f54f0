"""Positions that cannot be trusted yet, and so may lie anywhere on Earth and in no one frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Mask
from ..base.table import Table
from .frame import Frame
from .layers import Features

_RADIUS_KM = 6371.0
_NEVER_FAR_KM = 50.0


def on_sphere(lonlat: Floats) -> Floats:
    """Rows of degrees as rows of km from the Earth's centre."""
    lon, lat = np.radians(lonlat).T
    ring = np.cos(lat)
    return _RADIUS_KM * np.stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)], axis=-1)


def distance_km(a: Floats, b: Floats) -> Floats:
    """Along the great circle between points `on_sphere`."""
    half_chord = np.linalg.norm(a - b, axis=-1) / (2 * _RADIUS_KM)
    return 2 * _RADIUS_KM * np.arcsin(np.minimum(half_chord, 1))


def extent(lonlat: Floats) -> shapely.Geometry | None:
    """A box in degrees around the positions, or None if there are none."""
    placed = lonlat[np.isfinite(lonlat).all(axis=1)]
    return (
        shapely.box(*placed.min(axis=0) - 0.1, *placed.max(axis=0) + 0.1) if len(placed) else None
    )


def far_from_rest(lonlat: Floats) -> Mask:
    """Lone positions and pairs, and any group that lies far outside the bulk of the survey."""
    placed = np.isfinite(lonlat).all(axis=1)
    far = np.zeros(len(lonlat), dtype=bool)
    places, of_row = np.unique(on_sphere(lonlat[placed]).round(2), axis=0, return_inverse=True)
    if len(places) < 4:
        return far
    second_nearest = cKDTree(places).query(places, k=3)[0][:, 2]
    from_centre = np.linalg.norm(places - np.median(places, axis=0), axis=1)
    lone = second_nearest > max(6 * float(np.median(second_nearest)), _NEVER_FAR_KM)
    bulk_km = float(np.quantile(from_centre, 0.7, method="lower"))
    far[placed] = (lone | (from_centre > max(5 * bulk_km, 4 * _NEVER_FAR_KM)))[of_row.ravel()]
    return far


def near_land(lonlat: Floats, land: Sequence[shapely.Geometry], degrees: float = 0) -> Mask:
    """The positions on `land`, which is in degrees, or within some degrees of it."""
    near = np.zeros(len(lonlat), dtype=bool)
    placed = np.flatnonzero(np.isfinite(lonlat).all(axis=1))
    wrapped = np.column_stack([(lonlat[placed, 0] + 180) % 360 - 180, lonlat[placed, 1]])
    points = shapely.points(np.vstack([wrapped, wrapped + np.array([360, 0])]))
    tree = shapely.STRtree(shapely.buffer(points, degrees, quad_segs=3) if degrees else points)
    near[np.tile(placed, 2)[tree.query(np.array(land, dtype=object), "intersects")[1]]] = True
    return near


def point_features(table: Table, lonlat: Floats) -> Features:
    """A point for each row, or no shape where it has no position."""
    placed = np.isfinite(lonlat).all(axis=1)
    frame = Frame.around(*lonlat[placed].T) if placed.any() else Frame(0.0, 0.0)
    points = np.full(len(table), None, dtype=object)
    points[placed] = shapely.points(frame.to_km(lonlat[placed]))
    return Features(frame, "point", points, table)
