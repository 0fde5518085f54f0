"""The map of any fitted GAM, and its total with an interval."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.estimate import Estimate
from ..base.notes import Notes, warning
from ..base.progress import Progress, silent
from ..base.text import number, percent, tr
from ..base.units import M2_PER_KM2
from ..gam.model import Gam
from ..gam.terms import Data
from ..survey.grid import Grid, Surface

WIDE_DIFFERENCE = 0.2
"""A GAM total that departs from the tile-weighted one by more than this share is a warning."""


@dataclass(frozen=True, eq=False)
class GamMap:
    """`gradient` is that of the mean by the fit's coefficients, for covariances with them."""

    estimate: Surface
    error: Surface
    mean: Estimate
    gradient: Floats
    notes: Notes = ()

    @property
    def total(self) -> Estimate:
        """The mean per m² over the boundary's exact area."""
        return self.mean.times(self.estimate.grid.area_km2 * M2_PER_KM2)


def map_fit(
    fit: Gam, grid: Grid, data: Data, *, ceiling: float = math.inf, progress: Progress = silent
) -> GamMap:
    """Predict at the grid's cells, whose variables are `data`, in blocks and in one pass.

    The mean's variance is gᵀVg, with g its gradient and V the coefficients' posterior covariance.
    Draws from that posterior would agree where there are eggs, but explode where there are none,
    since the log of a density near zero has no upper bound that a normal curve can express.
    Cells above the `ceiling` are held at it, and counted.
    """
    estimate, error = np.empty((2, len(grid.xy)))
    gradient, capped = np.zeros(len(fit.coefficients)), 0
    for rows, design in fit.design_blocks(data, progress):
        link = fit.link_of(design)
        mean = fit.family.mean(link.estimate)
        slope = fit.family.mean_slope(link.estimate)
        if (above := mean > ceiling).any():
            slope[above] *= ceiling / mean[above]
            capped += int(above.sum())
        estimate[rows], error[rows] = np.minimum(mean, ceiling), slope * link.se
        gradient += slope @ design / len(estimate)
    se = math.sqrt(max(float(gradient @ fit.covariance @ gradient), 0))
    overall = Estimate.lognormal(float(estimate.mean()), se, fit.residual_df)
    notes = (warning(_capped(capped, ceiling)),) if capped else ()
    return GamMap(Surface(grid, estimate), Surface(grid, error), overall, gradient, notes)


def beside_tiles(total: float, tile_total: float) -> Notes:
    """A warning if the GAM's total is far from the one that needs no model."""
    if not tile_total > 0 or abs(total / tile_total - 1) <= WIDE_DIFFERENCE:
        return ()
    text = tr(
        "The GAM total, {total}, is {share} of the tile-weighted total, {tiles}. Look at the map "
        "and the residuals before using it: a few large counts, skipped stations or "
        "extrapolation can pull the two apart.",
        total=number(total),
        share=percent(total / tile_total, 0),
        tiles=number(tile_total),
    )
    return (warning(text),)


def _capped(count: int, ceiling: float) -> str:
    return tr(
        "In {count} cells the GAM rose far above anything that was sampled, and was held at "
        "{ceiling}. The total is in doubt: try a smaller basis, or a boundary nearer the stations.",
        count=count,
        ceiling=number(ceiling),
    )
