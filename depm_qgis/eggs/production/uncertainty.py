"""The sampling error of a survey's production, from how far each tow moves the estimate.

A tow's "influence" is a row of two numbers: what it adds to log production, and to Z. Summing
their squares gives the variance of a random sample of tows, whatever the cohorts of a tow share.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.estimate import Estimate, critical_value
from ...base.notes import Note, warning
from ...base.text import number, tr

NEIGHBOURS = 8
FEW_EFFECTIVE_TOWS = 25
"""In simulated surveys below this, 95% intervals held the truth about 85% of the time."""


@dataclass(frozen=True)
class StandardErrors:
    """Standard errors of log production and of Z, with their degrees of freedom."""

    log_se: float
    z_se: float
    df: float = math.inf

    @classmethod
    def of(cls, variances: Floats, df: float = math.inf) -> StandardErrors:
        log_se, z_se = np.sqrt(np.maximum(variances, 0))
        return cls(float(log_se), float(z_se), df)

    def total(self, value: float) -> Estimate:
        """The CV is the SE of the log, and the interval is symmetric in logs."""
        factor = math.exp(min(critical_value(self.df) * self.log_se, 50))
        return Estimate(value, value * self.log_se, value / factor, value * factor)

    def z(self, value: float) -> Estimate:
        return Estimate.normal(value, self.z_se, self.df)


def squares(influence: Floats) -> Floats:
    return (influence**2).sum(axis=0)


def degrees_of_freedom(influence: Floats) -> float:
    """Satterthwaite's, 2 (Σu²)² / Σu⁴: few where a few tows make up the variance."""
    shares = influence**2 / (influence @ influence or 1.0)
    return float(2 / (shares @ shares)) if shares.any() else math.inf


def local_contrasts(xy: Floats, share: Floats, parts: Floats) -> Floats:
    """Each tow's `parts` of some totals, less what its neighbours would give for its `share`.

    Evenly spread stations make no error on what varies smoothly between them, so only local
    differences count (Stevens and Olsen 2003). Weights fade to nothing with distance, so that it
    does not matter which of several equally distant stations is found.
    """
    if len(xy) < 2:
        return parts
    distance, nearest = cKDTree(xy).query(xy, min(NEIGHBOURS + 2, len(xy)))
    reach = (1 + 1e-6) * distance[:, -1:] + 1e-9
    weight = (1 - (distance / reach) ** 2) ** 2 * (nearest != np.arange(len(xy))[:, None])
    weight /= weight.sum(axis=1, keepdims=True)
    around = np.einsum("tn,tnv->tv", weight, (parts / share[:, None])[nearest])
    return (parts - share[:, None] * around) / np.sqrt(1 + squares(weight.T))[:, None]


def least_variances(positive: int) -> Floats:
    """One or two tows with eggs show no scatter, so each is given a CV of 100%."""
    return np.array([1 / positive if positive < 3 else 0.0, 0.0])


def local_errors(local: Floats, positive: int, outside: Floats) -> StandardErrors:
    """From the `local_contrasts` of production and of Z, and the variances from `outside`."""
    variances = np.maximum(squares(local), least_variances(positive)) + outside
    return StandardErrors.of(variances, degrees_of_freedom(local[:, 0]))


def skew_warnings(parts: Floats) -> list[Note]:
    """What to warn of if a few tows hold most of a total, of which these are the `parts`."""
    if not parts.any() or (effective := parts.sum() ** 2 / (parts @ parts)) >= FEW_EFFECTIVE_TOWS:
        return []
    text = tr(
        "A few tows hold most of the eggs: the survey is worth about {count} equal "
        "{count:tow|tows}. The 95% interval is then often too narrow, and the truth more often "
        "above it than below.",
        count=number(round(float(effective))),
    )
    return [warning("few_tows_dominate", text)]
