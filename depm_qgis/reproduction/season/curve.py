"""The asymmetric curve of the gonad index through a season (Payá 2020, chapter 3).

IGS = E exp(−|d − dmax|ᵏ / s²), with s = s1 up to dmax and s2 after it. The power k is 1 for the
double exponential, and 2 for the double half-normal. Parameters are arrays whose last axis holds
s1, s2, dmax and E, so that many curves are handled at once.
"""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from ...base.arrays import Floats

Shape = Literal["exponential", "half_normal"]
POWERS: dict[Shape, int] = {"exponential": 1, "half_normal": 2}
RISE, FALL, PEAK_DAY, HEIGHT = range(4)


def index_at(parameters: Floats, days: Floats, shape: Shape) -> Floats:
    """Each curve's value on each day."""
    rise, fall, peak_day, height = np.moveaxis(parameters[..., None], -2, 0)
    width = np.where(days <= peak_day, rise, fall)
    return height * np.exp(-(np.abs(days - peak_day) ** POWERS[shape]) / width**2)


def with_jacobian(parameters: Floats, days: Floats, shape: Shape) -> tuple[Floats, Floats]:
    """`index_at`, and its derivatives along a new last axis."""
    rise, fall, peak_day, height = np.moveaxis(parameters[..., None], -2, 0)
    power, values = POWERS[shape], index_at(parameters, days, shape)
    rising, distance = days <= peak_day, np.abs(days - peak_day)
    width = np.where(rising, rise, fall)
    by_width = 2 * values * distance**power / width**3
    by_day = np.where(rising, -power, power) * values * distance ** (power - 1) / width**2
    return values, np.stack([by_width * rising, by_width * ~rising, by_day, values / height], -1)


def half_height_days(width: Floats, shape: Shape) -> Floats:
    """Days between the peak and half its height: (s² ln 2)^(1/k)."""
    return (width**2 * math.log(2)) ** (1 / POWERS[shape])


def width_for(days: float, shape: Shape) -> float:
    """The inverse of `half_height_days`."""
    return math.sqrt(days ** POWERS[shape] / math.log(2))
