"""The map of any fitted GAM, and its total with an interval."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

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

FEW_POSITIVE = 20
DOMINANT_SHARE = 0.2
LARGE_MISFIT = 0.2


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
    because the log of a density near zero is so uncertain.
    Cells above the `ceiling` are held at it, and counted.
    """
    estimate, error = np.empty((2, len(grid.xy)))
    gradient = np.zeros(len(fit.coefficients))
    for rows, design in fit.design_blocks(data, progress):
        link = fit.link_of(design)
        estimate[rows], slope = response(fit, link.estimate, ceiling)
        error[rows] = slope * link.se
        gradient += slope @ design / len(estimate)
    capped = int(np.count_nonzero(estimate >= ceiling))
    se = math.sqrt(max(float(gradient @ fit.covariance @ gradient), 0))
    overall = Estimate.lognormal(float(estimate.mean()), se, fit.residual_df)
    notes = (warning(_capped(capped, ceiling)),) if capped else ()
    return GamMap(Surface(grid, estimate), Surface(grid, error), overall, gradient, notes)


def response(fit: Gam, eta: Floats, ceiling: float) -> tuple[Floats, Floats]:
    """The mean and its slope by η, with a log-link mean held at the `ceiling`."""
    if math.isfinite(ceiling):
        mean = np.minimum(fit.family.mean(eta), ceiling)
        return mean, mean
    return fit.family.mean(eta), fit.family.mean_slope(eta)


def allow_for_misfit(mapped: GamMap, fit: Gam, raising: Floats) -> GamMap:
    """Widen the mean's error by what the residuals show. The mean itself stays.

    `raising` is each observation's tile area / effort. Smoothing on the log scale shaves the
    peaks, so a GAM total runs low, by b = ln(Σ raising × y / Σ raising × fitted). The interval
    reaches from the mean to that mean times e^b, and t·s further each way; the CV is √(s² + b²).
    s is the larger of the posterior CV and the one that the raised residuals give, which holds
    even if the family's variance does not.
    """
    value, observed = mapped.mean.value, float(raising @ fit.problem.y)
    if not (observed > 0 and value > 0):
        return mapped
    bias = math.log(observed / float(raising @ fit.fitted))
    squares = np.sum((raising * (fit.problem.y - fit.fitted)) ** 2)
    cv = max(mapped.mean.cv, math.sqrt(squares * len(raising) / fit.residual_df) / observed)
    plain = Estimate.lognormal(value, cv * value, fit.residual_df)
    low, high = plain.low * math.exp(min(bias, 0)), plain.high * math.exp(max(bias, 0))
    mean = Estimate(value, value * math.hypot(cv, bias), low, min(high, fit.family.support[1]))
    return replace(mapped, mean=mean, notes=(*mapped.notes, *_doubts(fit, raising, bias)))


def _doubts(fit: Gam, raising: Floats, bias: float) -> Notes:
    """The conditions in which simulated surveys' intervals missed the truth too often."""
    raised = raising * fit.problem.y
    largest, positive = float(raised.max() / raised.sum()), np.count_nonzero(fit.problem.y)
    if positive < FEW_POSITIVE:
        text = tr(
            "Only {count} samples hold eggs, so the GAM's 95% interval is only a rough guide.",
            count=positive,
        )
    elif largest > DOMINANT_SHARE or abs(bias) > LARGE_MISFIT:
        text = tr(
            "The counts are very skewed: the largest is {share} of all the eggs, and the GAM "
            "fits {fitted} of the eggs at the stations. In such surveys the GAM total tends to be "
            "too low, and the truth lies above its 95% interval more often than it should.",
            share=percent(largest, 0),
            fitted=percent(math.exp(-bias), 0),
        )
    else:
        return ()
    return (warning(text),)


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
