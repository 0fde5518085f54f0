"""Warnings that any estimator may give. Their words are the same for all, so each is said once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..base.arrays import Floats
from ..base.notes import Note, warning
from ..base.text import listing, number, percent, tr
from ..stats.geostat.interval import LEAST_EFFECTIVE_N, RegionalMean

WIDE_GAP = 0.2
"""A total that departs from the tile-weighted one by more than this share needs a look."""


def no_eggs(eggs: Floats) -> Iterator[Note]:
    if not eggs.any():
        yield warning("no_eggs", tr("No eggs: every station has 0, and so has the total."))


def far_from_tiles(
    method: str, total: float, tile_total: float, allowed: float = WIDE_GAP
) -> Iterator[Note]:
    if tile_total > 0 and abs(total / tile_total - 1) > allowed:
        text = tr(
            "The total by {method}, {total}, is {share} of the tile-weighted total, {tiles}. Look "
            "at the map before using it: a few large counts, or water far from any station, can "
            "pull the two apart.",
            method=method,
            total=number(total),
            share=percent(total / tile_total, 0),
            tiles=number(tile_total),
        )
        yield warning("far_from_tiles", text)


def interval_notes(whole: RegionalMean, strata: Mapping[str, RegionalMean]) -> Iterator[Note]:
    if whole.is_doubtful:
        text = tr(
            "In effect fewer than {count} stations carry the total. With eggs so patchy, or "
            "stations so few, a survey easily misses the richest water: the true total lies above "
            "the 95% intervals of the tile and kriging totals more often than it should.",
            count=round(LEAST_EFFECTIVE_N),
        )
        yield warning("few_effective_stations", text)
    if doubtful := [name for name, mean in strata.items() if mean.is_doubtful]:
        text = tr(
            "The intervals of these strata rest on a few stations, and may be too narrow: {names}.",
            names=listing(doubtful),
        )
        yield warning("few_effective_stations_in_strata", text)
