"""The errors of a stratum's P0 and Z, in each of the ways that can be chosen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError
from ...base.notes import Note, warning
from ...base.text import number, percent, tr
from ...survey.strata import Stratum
from .adjustment import RatioAdjustment
from .decay import Decay, Mortality
from .uncertainty import (
    StandardErrors,
    degrees_of_freedom,
    least_variances,
    local_contrasts,
    squares,
)
from .within_tows import fit_within_tows

Variance = Literal["spatial", "stations", "model", "area_ratio"]
FEW_TOWS = 10
"""Fewer tows with eggs than this cannot show their own scatter."""

_NOTABLE_BIAS = 0.05


@dataclass(frozen=True, eq=False)
class FitErrors:
    """`weight` is each tow's in the fit, and `positive` counts the fitted tows with eggs."""

    stratum: Stratum
    weight: Floats
    positive: int
    decay: Decay
    adjustment: RatioAdjustment
    mortality: Mortality

    def by(self, variance: Variance) -> tuple[StandardErrors, list[Note]]:
        """The errors, and what to warn of."""
        model = self.decay.covariance.diagonal()
        if variance == "model":
            return StandardErrors.of(model), []
        if variance == "area_ratio":
            # Claramunt et al. (2007), Eq. 15: V(P) = (1 + 1/n) (A1/A) V(P0), with P = (A1/A) P0.
            ratio = self.stratum.spawning_area_km2 / self.stratum.area_km2
            return StandardErrors.of(
                model * [area_ratio_growth(len(self.decay.influence), ratio), 1]
            ), []
        if variance == "spatial" and self.positive >= FEW_TOWS and (spatial := self._spatial()):
            return spatial
        return self.of_random_tows(squares(self._influence(self.decay))), []

    def of_random_tows(self, variances: Floats) -> StandardErrors:
        """From the variances that a random sample of tows would have if Z were as given."""
        variances = (
            np.maximum(variances, least_variances(self.positive)) + self.decay.outside.diagonal()
        )
        if self.positive < FEW_TOWS:
            variances = np.maximum(variances, self.decay.covariance.diagonal())
        return StandardErrors.of(variances, degrees_of_freedom(self._influence(self.decay)[:, 0]))

    def _spatial(self) -> tuple[StandardErrors, list[Note]] | None:
        """The local variance, plus the square of the bias that a fit within tows reveals.

        None where tows lack positions, or hold too few cohorts each to reveal anything.
        """
        decay, xy = self.decay, self.stratum.xy
        if xy is None:
            return None
        counts = replace(decay.counts, weight=self.weight[decay.counts.tow] / self.weight.max())
        try:
            within = fit_within_tows(counts, decay.exposure, self.mortality)
        except FitError:
            return None
        local = self._local(xy, decay)
        gap = np.array([np.log(within.p0 / decay.p0), within.z - decay.z])
        chance = squares(local - self._local(xy, within))
        if chance[0] > 2 * squares(self._influence(decay))[0]:
            return None
        variances = squares(local) + np.maximum(gap**2 - chance, 0) + decay.outside.diagonal()
        notes = []
        if abs(gap[0]) > max(_NOTABLE_BIAS, 3 * np.sqrt(chance[0])):
            text = tr(
                "Egg density goes with temperature or time of day in this survey, which the fit "
                "takes for mortality. Comparing cohorts within tows gives Z = {z} per day and "
                "{share} of this P0. The interval allows for that; the method “within tows” "
                "avoids it.",
                z=number(within.z, 3),
                share=percent(within.p0 / decay.p0, 0),
            )
            notes.append(warning("density_confounded_with_age", text))
        return StandardErrors.of(variances, degrees_of_freedom(local[:, 0])), notes

    def _influence(self, decay: Decay) -> Floats:
        by_tow = decay.counts.by_tow(decay.influence, len(self.weight))
        return by_tow + np.outer(self.adjustment.influence, [1, 0])

    def _local(self, xy: Floats, decay: Decay) -> Floats:
        """The empty tows around the spawning area take part, since its edge is uncertain too."""
        stratum, inside = self.stratum, self.weight / self.weight.sum()
        share = np.where(stratum.spawning, inside, stratum.tile_km2 / stratum.spawning_area_km2)
        parts, rows = (
            self._influence(decay) + np.outer(inside, [1, 0]),
            stratum.member & (share > 0),
        )
        return local_contrasts(xy[rows], share[rows], parts[rows])


def area_ratio_growth(rows: int, spawning_share: float) -> float:
    """What Eq. 15 multiplies the CV² by, since it does not square the ratio of the areas."""
    return (1 + 1 / rows) / spawning_share
