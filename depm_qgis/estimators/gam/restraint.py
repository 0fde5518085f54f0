"""One cap and one calibration, for every map that comes from a log-link GAM."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.notes import Note, warning
from ...base.text import number, tr

HEADROOM = 2.0
"""How many times the highest value at the samples a map may reach."""

WELL_KNOWN = 0.4
"""The error on the log scale below which the cap lifts, as the inverse square of the error."""

_LARGE_FACTOR = 1.25


@dataclass(frozen=True)
class Restraint:
    """Predictions are kept between `floor` and `ceiling`, and then multiplied by `factor`.

    A log-link smooth does not conserve what it smooths. It overshoots where values climb steeply
    from zero, and those overshoots are poorly determined, unlike a steady gradient or a smooth
    peak between stations. It also shaves isolated peaks, so the factor brings its weighted mean
    at the samples to theirs: the ratio estimator of Särndal, Swensson and Wretman (1992).

    As it is made without arguments, it leaves the fit raw.
    """

    factor: float = 1.0
    ceiling: float = math.inf
    floor: float = 0.0

    @classmethod
    def of(
        cls, fitted: Floats, weights: Floats, mean: float, highest: float, *, divisor: bool = False
    ) -> Restraint:
        """For samples with these fitted values and weights, observed mean and highest value.

        A map that is a `divisor` does its harm when it is low, so it is held from below too.
        """
        counted = fitted[weights > 0]
        ceiling = HEADROOM * min(highest, float(counted.max()))
        factor = mean / float(np.average(np.minimum(fitted, ceiling), weights=weights))
        return cls(factor, ceiling, float(counted.min()) / HEADROOM if divisor else 0.0)

    def apply(self, log_value: Floats, log_se: Floats | float = WELL_KNOWN) -> tuple[Floats, Mask]:
        """The map's values, and where they were held."""
        lift = (WELL_KNOWN / np.clip(log_se, 1e-6, WELL_KNOWN)) ** 2
        raw = np.exp(np.minimum(log_value, 300))
        kept = np.clip(raw, self.floor, self.ceiling * lift)
        return self.factor * kept, kept != raw

    def notes(self, held: int, points: int, expected_factor: float = 1.0) -> Iterator[Note]:
        raw = tr("To see the raw fit, untick “Keep the map near the data” (RESTRAIN).")
        if self.ceiling < math.inf:
            factor = self.factor / expected_factor
            text = tr(
                "The GAM's map was multiplied by {factor}, so that its weighted mean at the "
                "samples is theirs. The further that is from 1, the more of the patches it misses.",
                factor=number(factor, 3),
            )
            is_large = not 1 / _LARGE_FACTOR < factor < _LARGE_FACTOR
            yield warning("gam_calibrated", text, only_if=is_large).advising(RESTRAIN=raw)
        if held:
            text = tr(
                "At {count} of {total} points the GAM went far beyond its values at the samples, "
                "with little support from the data. It was held within a factor of {factor} of "
                "them.",
                count=held,
                total=points,
                factor=number(HEADROOM),
            )
            yield warning("gam_capped", text).advising(RESTRAIN=raw)
