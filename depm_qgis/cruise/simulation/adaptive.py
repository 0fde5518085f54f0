"""The rule of real cruises: go on offshore until several stations in a row are empty."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Mask
from ...base.errors import InputError
from ...base.text import tr
from ..planning.layout import Layout


@dataclass(frozen=True)
class OffshoreRule:
    """A transect ends at the boundary, or sooner once its last `empty_stations` had no eggs.

    Its first `core_km` are always sampled; without that length, its inshore half is.
    """

    empty_stations: int
    core_km: float | None = None

    def __post_init__(self) -> None:
        if self.empty_stations < 1 or (self.core_km or 0) < 0:
            raise InputError(tr("The offshore rule needs at least 1 empty station in a row."))

    def stations_made(self, layout: Layout, has_eggs: Mask) -> Mask:
        """For one survey, or for a row of each of many."""
        index = np.arange(len(layout), dtype=np.int32)
        starts = np.flatnonzero(np.diff(layout.transect, prepend=-1)).astype(np.int32)
        first, last = (
            starts[layout.transect],
            np.append(starts[1:] - 1, index[-1])[layout.transect],
        )
        if self.core_km is None:
            core_is_done = 2 * (index - first + 1) > last - first
        else:
            core_is_done = layout.offshore_km[np.minimum(index + 1, last)] > self.core_km
        last_eggs = np.maximum.accumulate(np.where(has_eggs, index, first - 1), axis=-1)
        may_stop = core_is_done & (index - last_eggs >= self.empty_stations)
        stops = np.minimum.reduceat(np.where(may_stop, index, last), starts, axis=-1)
        return index <= stops[..., layout.transect]
