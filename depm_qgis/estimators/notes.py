"""Warnings that any estimator may give. Their words are the same for all, so each is said once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..base.arrays import Floats
from ..base.notes import Note, warning
from ..base.text import listing, number, percent, tr
from ..stats.geostat.interval import LEAST_EFFECTIVE_N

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


def interval_notes(effective_n: float, of_strata: Mapping[str, float]) -> Iterator[Note]:
    if effective_n < LEAST_EFFECTIVE_N:
        text = tr(
            "In effect fewer than {count} stations carry the total. With eggs so patchy, or "
            "stations so few, a survey easily misses the richest water. The 95% intervals reach "
            "further up for that, but the true total may still lie above them.",
            count=round(LEAST_EFFECTIVE_N),
        )
        yield warning("few_effective_stations", text)
    if doubtful := [name for name, n in of_strata.items() if n < LEAST_EFFECTIVE_N]:
        text = tr(
            "The intervals of these strata rest on a few stations, and may be too narrow: {names}.",
            names=listing(doubtful),
        )
        yield warning("few_effective_stations_in_strata", text)
