"""Faults in a list of tows that would change a total, and that no single row shows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Mask
from ...base.notes import Note, serious, warning
from ...base.text import tr
from ...stats.locations import distinct_locations
from ..stations import Stations

_FEWEST = 10
_SLIPS = np.array([step for size in (1, -1, 2, -2, 10, -10) for step in ((size, 0), (0, size))])
"""What one wrong digit in the degrees does to a longitude or a latitude."""


def repeated_tows(stations: Stations, eggs: Floats) -> Iterator[Note]:
    """True replicates differ in their catch, unless it is nothing or next to nothing."""
    location = distinct_locations(stations.xy)[1]
    if not (repeated := np.bincount(location)[location] > 1).any():
        return
    copies = np.ones(len(location), dtype=bool)
    copies[np.unique(np.column_stack([location, eggs]), axis=0, return_index=True)[1]] = False
    telling = repeated & (eggs > 0)
    if (copies & telling).sum() >= max(0.35 * telling.sum(), 3):
        text = tr(
            "{count} rows are duplicates, with the position and the eggs of an earlier row: "
            "{rows}. If they were pasted twice, delete them: they count as further tows, which "
            "makes a CV too small.",
            count=int(copies.sum()),
            rows=stations.table.name_rows(copies),
        )
        yield serious("duplicate_rows", text)
    else:
        text = tr(
            "{count} tows share a position with another: {rows}. They share its tile's area "
            "equally, and are averaged for kriging.",
            count=int(repeated.sum()),
            rows=stations.table.name_rows(repeated),
        )
        yield warning("repeated_positions", text)


def missing_zeros(density: Floats) -> Iterator[Note]:
    """Eggs that fall to a small fraction of their mean also fall to nothing."""
    if len(density) >= _FEWEST and 0 < density.min() < 0.25 * density.mean():
        text = tr(
            "Every station has eggs. If the tows without eggs were left out, the totals are too "
            "high: add them, with a count of zero. If there were none, the survey did not reach "
            "the edge of the eggs."
        )
        yield serious("no_empty_tows", text)


def stray_positions(stations: Stations) -> Iterator[Note]:
    if len(stations) < _FEWEST:
        return
    if (stray := _isolated(stations.xy) | _slipped(stations)).any():
        text = tr(
            "{count} {count:station lies|stations lie} far from {count:its|their} neighbours: "
            "{rows}. Check {count:its position|their positions} for a mistyped longitude or "
            "latitude. A misplaced station stretches the boundary or takes others' tiles, and "
            "changes every total.",
            count=int(stray.sum()),
            rows=stations.table.name_rows(stray),
        )
        yield serious("stray_position", text)


def _isolated(xy: Floats) -> Mask:
    """Far further from every other position than those nearest to it are from theirs."""
    locations, location = distinct_locations(xy)
    if len(locations) < _FEWEST:
        return np.zeros(len(xy), dtype=bool)
    distance, nearest = cKDTree(locations).query(locations, 6)
    around = np.median(distance[nearest[:, 1:], 2], axis=1)
    usual = np.quantile(distance[:, 1], 0.9)
    return (distance[:, 1] > 3 * np.maximum(around, usual))[location]


def _slipped(stations: Stations) -> Mask:
    """Far from the rows before and after it, yet beside them if one digit is put right."""
    xy, slipped = stations.xy, np.zeros(len(stations), dtype=bool)
    steps = np.hypot(*np.diff(xy, axis=0).T)
    usual, tree = np.median(steps), cKDTree(xy)
    away = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps)) > 3 * usual
    for row in np.flatnonzero(away):
        beside = xy[[i for i in (row - 1, row + 1) if 0 <= i < len(xy)]]
        mended = stations.frame.to_km(stations.frame.to_lonlat(xy[row]) + _SLIPS)
        gaps = np.sort(np.linalg.norm(mended[:, None] - beside, axis=2), axis=1)
        fits = (gaps[:, 0] < 1.3 * usual) & (gaps[:, -1] < 0.5 * steps[max(row - 1, 0)])
        slipped[row] = (fits & (tree.query(mended)[0] > 0.6 * usual)).any()
    return slipped
