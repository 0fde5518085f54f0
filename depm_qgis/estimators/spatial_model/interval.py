"""An interval from posterior draws, whose own limits mostly fall short of the truth.

The powers are an empirical calibration. They were set on simulated surveys, and
benchmarks/spatial_model.py checks them on others.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...stats.geostat.interval import FURTHEST_STRETCH, LEAST_TOW_CV, effective_n

LOW_POWER = 1.2
HIGH_POWERS = ((10.0, 25.0), (2.3, 1.5))
"""Between these effective numbers of stations, the powers for the upper limit."""


def calibrated(value: float, draws: Floats, density: Floats, tiles_km2: Floats) -> Estimate:
    """Each limit's ratio to the median is raised to a power.

    As for the other estimators, the error is at least what the largest tow alone would leave.
    """
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    if median > 0:
        power = np.interp(effective_n(density, tiles_km2), *HIGH_POWERS)
        reach = min(min(high / median, FURTHEST_STRETCH) ** float(power), FURTHEST_STRETCH)
        low, high = median * (low / median) ** LOW_POWER, max(high, median * reach)
    eggs = density * tiles_km2
    least = Estimate.lognormal(value, LEAST_TOW_CV * value * eggs.max() / (eggs.sum() or 1))
    # The upper tail can be so long that a single draw would set the plain SD.
    se = max(float(np.minimum(draws, np.quantile(draws, 0.99)).std()), least.se)
    return Estimate(value, se, min(low, least.low), max(high, least.high))
