"""Sums over simulated surveys, and their means with Monte Carlo errors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ..planning.design import Design
from .estimators import ESTIMATORS
from .sampling import SimulatedCruise

MEASURES = ("stations", "ship_days", "bias", "rmse", "coverage", "absolute_rmse")


@dataclass(frozen=True)
class Outcome:
    """What a design costs, and how well an estimator does with it, each with its Monte Carlo error.

    `bias` and `rmse` are relative to each field's own mean.
    """

    design: Design
    estimator: str
    stations: Estimate
    ship_days: Estimate
    bias: Estimate
    rmse: Estimate
    coverage: Estimate
    absolute_rmse: Estimate


class MonteCarloSums:
    """`cruises` has a row of designs for each start. Fields come in as many batches as starts.

    Errors are taken from every start on every field, because a rare, huge catch would otherwise
    decide which design looks best. Intervals are dearer, so a batch has them from its own start.
    """

    def __init__(self, cruises: Sequence[Sequence[SimulatedCruise]]) -> None:
        self._cruises = cruises
        starts, designs = len(cruises), len(cruises[0])
        self.fields = np.zeros(starts)
        self._errors = np.zeros((3, designs, len(ESTIMATORS), starts, starts))
        self._covered = np.zeros((designs, len(ESTIMATORS), starts, 1))
        self._costs = np.zeros((2, designs, starts, 1))

    def add(self, batch: int, density: Floats, truth: float, rng: np.random.Generator) -> None:
        """Survey one field, whose mean is `truth`."""
        self.fields[batch] += 1
        means = np.empty((len(self._covered), len(ESTIMATORS), len(self._cruises)))
        for start, cruises in enumerate(self._cruises):
            for design, cruise in enumerate(cruises):
                values, made = cruise.catches(density, rng)
                means[design, :, start] = cruise.estimators.means(values, made)
                if start == batch:
                    estimates = cruise.estimators.estimates(values, made)
                    self._covered[design, :, batch, 0] += [
                        e.low <= truth <= e.high for e in estimates
                    ]
                    self._costs[:, design, batch, 0] += cruise.cost(made)
        error = means - truth
        self._errors[..., batch, :] += error / truth, (error / truth) ** 2, error**2

    def outcomes(self) -> tuple[Outcome, ...]:
        outcomes = []
        for d, cruise in enumerate(self._cruises[0]):
            stations, days = (pooled(sums, self.fields) for sums in self._costs[:, d])
            for e, estimator in enumerate(ESTIMATORS):
                bias, mse, absolute_mse = (
                    pooled(sums, self.fields) for sums in self._errors[:, d, e]
                )
                coverage = pooled(self._covered[d, e], self.fields)
                quality = bias, _root(mse), coverage, _root(absolute_mse)
                outcomes.append(Outcome(cruise.plan.design, estimator, stations, days, *quality))
        return tuple(outcomes)

    def days_by_start(self) -> Floats:
        """A row for each design, with NaN for a start whose batch had no eggs."""
        return self._costs[1, :, :, 0] / np.where(self.fields, self.fields, np.nan)


def pooled(sums: Floats, fields: Floats) -> Estimate:
    """The mean of sums with a row for each batch of `fields` and a column for each start.

    Fields and starts both bring chance, so the variance is clustered both ways (Cameron, Gelbach
    and Miller 2011). It takes the starts to be independent, and so errs on the large side.
    """
    count, batches = float(fields.sum()) * sums.shape[1], int(np.count_nonzero(fields))
    mean = float(sums.sum()) / count
    residuals = sums - mean * fields[:, None]
    by_batch, by_start = (np.sum(residuals.sum(axis=axis) ** 2) for axis in (1, 0))
    scatter = max(by_batch + by_start - np.sum(residuals**2), by_batch, by_start)
    return Estimate.normal(mean, math.sqrt(scatter * batches / (batches - 1)) / count, batches - 1)


def _root(square: Estimate) -> Estimate:
    root = math.sqrt(square.value)
    return Estimate.normal(root, square.se / (2 * root) if root else 0)
