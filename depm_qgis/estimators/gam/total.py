"""What keeps a GAM's map near its data, and the interval of its total."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.estimate import Estimate, Prediction
from ...base.notes import Note, warning
from ...base.text import number, percent, tr
from ...stats.gam.model import Gam
from ...stats.geostat.interval import LEAST_EFFECTIVE_N

LARGEST_MISFIT = 0.15
"""How far, on the log scale, the eggs that a map puts at the stations may be from those caught."""

HEADROOM = 1.5
"""How far a map may rise above the highest density at the stations."""

WELL_KNOWN = 0.4
"""The error of log density below which the ceiling lifts, as the inverse square of the error."""

FEW_POSITIVE = 20
DOMINANT_SHARE = 0.2
_THREADED = 0.8
"""With more edf than this for each count above zero, the residuals say little of the error."""


@dataclass(frozen=True)
class Restraint:
    """What keeps a log-link map near its data: a `factor` on every prediction, then a `ceiling`.

    A log-link smooth does not conserve eggs. It shaves isolated peaks, and overshoots where the
    density climbs steeply from zero, in small or skewed surveys by several times. Those
    overshoots are poorly determined, unlike a steady gradient or a smooth peak between stations.
    """

    factor: float = 1.0
    ceiling: float = math.inf

    @classmethod
    def of(cls, fit: Gam) -> Restraint:
        """For counts with the offset ln effort. It does not depend on the area to be mapped."""
        effort = np.exp(fit.problem.offset)
        misfit = _misfit(fit)
        factor = math.exp(misfit - float(np.clip(misfit, -LARGEST_MISFIT, LARGEST_MISFIT)))
        highest = min(np.max(fit.problem.y / effort), factor * np.max(fit.fitted / effort))
        return cls(factor, HEADROOM * float(highest))

    def response(self, fit: Gam, link: Prediction) -> tuple[Floats, Floats, Mask]:
        """The mean, its slope by η, and where it was held down."""
        mean = self.factor * fit.family.mean(link.estimate)
        limit = self.ceiling * (WELL_KNOWN / link.se.clip(1e-6, WELL_KNOWN)) ** 2
        held, slope = mean > limit, self.factor * fit.family.mean_slope(link.estimate)
        return np.where(held, limit, mean), np.where(held, limit, slope), held

    def notes(self, capped: int, points: int) -> Iterator[Note]:
        if self.factor != 1:
            misfit = math.log(self.factor) + math.copysign(LARGEST_MISFIT, self.factor - 1)
            text = tr(
                "The GAM's fitted counts summed to {share} of the eggs that were caught, so its "
                "map and total were changed by {change} to come nearer. Compare the tile-weighted "
                "total.",
                share=percent(math.exp(-misfit), 0),
                change=f"{self.factor - 1:+.1%}",
            )
            yield warning("gam_rescaled", text).advising(FAMILY=tr("Try the Tweedie family."))
        if capped:
            text = tr(
                "At {count} of {total} points the GAM rose above {ceiling}, far over its values "
                "at the stations, with little support from the data. It was held down there.",
                count=capped,
                total=points,
                ceiling=number(self.ceiling),
            )
            advice = tr("To see it as fitted, untick “Keep the map near the data” (RESTRAIN).")
            yield warning("gam_capped", text).advising(RESTRAIN=advice)


def allow_for_misfit(mean: Estimate, fit: Gam, raising: Floats, factor: float) -> Estimate:
    """Widen a mean's error by what the residuals show. The mean itself stays.

    `raising` takes the observations to their tile-weighted mean. A log-link map shaves peaks and
    sags between far transects, and tiles do neither, so b = ln(tile mean / mean) estimates its
    bias. The interval spans both means, and t·s further each way; the CV is √(s² + b²). s is the
    larger of the posterior CV and the one that the raised residuals give, which holds even if the
    family's variance does not.
    """
    value, observed = mean.value, float(raising @ fit.problem.y)
    if not (observed > 0 and value > 0):
        return mean
    bias = math.log(observed / value)
    squares = np.sum((raising * (fit.problem.y - factor * fit.fitted)) ** 2)
    cv = max(mean.cv, math.sqrt(squares * len(raising) / fit.residual_df) / observed)
    plain = Estimate.lognormal(value, cv * value, fit.residual_df)
    low, high = plain.low * math.exp(min(bias, 0)), plain.high * math.exp(max(bias, 0))
    return Estimate(value, value * math.hypot(cv, bias), low, min(high, fit.family.support[1]))


def _misfit(fit: Gam) -> float:
    """ln(eggs caught / eggs fitted)."""
    observed = float(fit.problem.weights @ fit.problem.y)
    return math.log(observed / float(fit.problem.weights @ fit.fitted)) if observed > 0 else 0.0


def interval_notes(fit: Gam, raising: Floats, factor: float) -> Iterator[Note]:
    """The conditions in which simulated surveys' intervals missed the truth too often."""
    raised = raising * fit.problem.y
    largest, positive = float(raised.max() / raised.sum()), np.count_nonzero(fit.problem.y)
    if positive < FEW_POSITIVE:
        text = tr(
            "Only {count} {count:sample holds|samples hold} eggs, so the GAM's 95% interval is "
            "only a rough guide.",
            count=positive,
        )
        yield warning("gam_few_positives", text)
    elif largest > DOMINANT_SHARE or factor > 1:
        text = tr(
            "The counts are very skewed: one sample stands for {share} of the eggs. Such surveys "
            "often miss the densest patches, and the truth then lies above the GAM's 95% interval.",
            share=percent(largest, 0),
        )
        yield warning("gam_skewed_counts", text)
    elif fit.edf > _THREADED * positive:
        text = tr("The GAM passes through almost every count, so its 95% interval is too narrow.")
        yield warning("gam_interpolates", text).advising(
            SPACE_K=tr("Use REML, or a smaller basis.")
        )
    elif raised.sum() ** 2 < LEAST_EFFECTIVE_N * (raised @ raised):
        text = tr(
            "Few stations carry most of the eggs. A GAM then tends to run low, and the truth lies "
            "above its 95% interval more often than it should."
        )
        yield warning("gam_few_effective_stations", text)
