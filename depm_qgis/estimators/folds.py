"""Parts of a survey to hold out together, since neighbouring stations are alike."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Integers
from ..stats.locations import centres
from ..survey.boundary.transects import NO_TRANSECT
from ..survey.survey import Survey

_BLOCKS_PER_FOLD = 6


def spatial_blocks(survey: Survey, fold_count: int) -> tuple[Integers, bool]:
    """Each station's block, and whether blocks are whole transects and not squares.

    They are numbered so that the remainders by `fold_count` part neighbours.
    """
    xy, transects = survey.stations.xy, survey.transects
    names, transect = np.unique(transects, return_inverse=True)
    if NO_TRANSECT not in names and len(names) >= fold_count:
        middles = centres(xy, transect)
        along = middles[:, np.argmax(np.ptp(middles, axis=0))]
        return np.argsort(np.argsort(along))[transect], True
    side_km = math.sqrt(survey.area_km2 / (_BLOCKS_PER_FOLD * fold_count))
    column, row = ((xy - xy.min(axis=0)) / side_km + 1e-6).astype(int).T
    shift = 2 if fold_count > 2 else 1
    return column + row * (shift + fold_count * (column.max() + 1)), False
