"""An interval from posterior draws, whose own limits mostly fall short of the truth.

The powers are an empirical calibration. They were set on simulated surveys, and
benchmarks/spatial_model.py checks them on others.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...stats.geostat.interval import FURTHEST_STRETCH

LOW_POWER = 1.2
HIGH_POWERS = ((10.0, 25.0), (2.3, 1.5))
"""Between these effective numbers of stations, the powers for the upper limit."""


def calibrated(value: float, draws: Floats, effective_n: float) -> Estimate:
    """Each limit's ratio to the median is raised to a power."""
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    if median > 0:
        reach = min(high / median, FURTHEST_STRETCH) ** np.interp(effective_n, *HIGH_POWERS)
        low = median * (low / median) ** LOW_POWER
        high = max(high, median * min(float(reach), FURTHEST_STRETCH))
    return Estimate(value, float(draws.std()), min(low, value), max(high, value))
