"""A production surface's level, tied to the eggs that were caught, and its sampling error."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.units import HOURS_PER_DAY
from ...estimators.gam.restraint import Restraint
from ...survey.strata import Stratum
from ..production.adjustment import RatioAdjustment
from ..production.uncertainty import StandardErrors, local_contrasts, local_errors
from .model import CohortGam

Designs = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a fitted GAM gives for a stratum's mean P0, in eggs per m² and day.

    Its `restraint` ties it to `tile_mean`: the mean of each tow's own P0, its eggs corrected for
    the GAM's mortality. The surface `runs_away` if it reaches the cap, or if its mean over the
    cells is not near that at the tows.
    """

    mean: float
    z: float
    restraint: Restraint
    tile_mean: float
    runs_away: bool
    mean_age_days: float
    posterior_cv: float
    parts: Floats
    gradients: Floats

    @classmethod
    def of(
        cls, fitted: CohortGam, at_tows: Designs, at_cells: Designs, weight: Floats, density: Floats
    ) -> Calibration:
        """`weight` is each tow's tile area, and `density` its eggs of all ages per m²."""
        cohorts, coefficients, count = fitted.cohorts, fitted.gam.coefficients, len(weight)
        age = cohorts.age_h / HOURS_PER_DAY
        z_at_tows = fitted.mortality(at_tows[1])[cohorts.tow]
        exposed = cohorts.effort_m2 * np.exp(-z_at_tows * age)
        exposure, eggs, days = (
            np.bincount(cohorts.tow, x, count) for x in (exposed, cohorts.eggs, exposed * age)
        )
        seen = exposure > 0
        own, own_age = (np.divide(x, exposure, np.zeros(count), where=seen) for x in (eggs, days))
        adjustment = RatioAdjustment.of(weight, density, seen)
        tile_mean = adjustment.factor * float(np.average(own, weights=weight * seen))
        at_age_0, restraint = at_tows[0] @ coefficients, Restraint()
        if fitted.model.options.restrain:
            restraint = Restraint.of(restraint.apply(at_age_0)[0], weight, tile_mean, own.max())
        on_tows = restraint.apply(at_age_0)[0]
        on_cells, capped = restraint.apply(at_cells[0] @ coefficients)
        mean = float(on_cells.mean())
        of_total, of_cells = weight * own / (weight @ own), on_cells / on_cells.sum()
        of_tows = weight * on_tows / (weight @ on_tows)
        plain = of_cells @ at_cells[0]
        by_level = plain - of_tows @ at_tows[0] + (of_total * own_age) @ at_tows[1]
        return cls(
            mean=mean,
            z=float(of_cells @ fitted.mortality(at_cells[1])),
            restraint=restraint,
            tile_mean=tile_mean,
            runs_away=bool(capped.any() or abs(mean / tile_mean - 1) > 0.05),
            mean_age_days=float(of_total @ own_age),
            posterior_cv=math.sqrt(max(float(plain @ fitted.gam.covariance @ plain), 0)),
            parts=of_total + adjustment.of_all_tows,
            gradients=np.column_stack([by_level, of_cells @ at_cells[1]]),
        )

    def standard_errors(
        self, fitted: CohortGam, stratum: Stratum, xy: Floats, z_sd: float
    ) -> StandardErrors:
        """Differences between neighbouring tows, as for P0 by any other method.

        A tow's part of the total goes with its tile, but it sways the GAM even without a tile.
        """
        xy, tiles = xy[stratum.member], stratum.tile_km2[stratum.member]
        influence = fitted.influence(self.gradients)[stratum.member]
        local, tiled = local_contrasts(xy, np.ones(len(xy)), influence), tiles > 0
        parts = np.outer(self.parts[stratum.member][tiled], [1, 0])
        local[tiled] += local_contrasts(xy[tiled], tiles[tiled], parts)
        positive = len(np.unique(fitted.cohorts.tow[fitted.cohorts.eggs > 0]))
        return local_errors(local, positive, self.outside(z_sd))

    def outside(self, z_sd: float) -> Floats:
        """The variances of log production and of Z that come from the SD of a given Z."""
        return np.square([self.mean_age_days * z_sd, z_sd])
