"""The results of simulated surveys, and their means with Monte Carlo errors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.estimate import Estimate
from ...base.text import tr
from ..planning.design import Design
from .estimators import ESTIMATORS
from .surveys import Surveys

UNKNOWN = Estimate(math.nan)


@dataclass(frozen=True)
class Outcome:
    """What a design costs, and how well an estimator does with it, each with its Monte Carlo error.

    Errors are relative to each field's own truth. Those of production are the same for every
    estimator, and `z_failed` is the share of its surveys that could not estimate Z.
    """

    design: Design
    estimator: str
    stations: Estimate
    ship_days: Estimate
    bias: Estimate
    rmse: Estimate
    coverage: Estimate
    absolute_rmse: Estimate
    production_bias: Estimate = UNKNOWN
    production_cv: Estimate = UNKNOWN
    z_failed: float = 0.0
    group: str = ""


@dataclass(frozen=True, eq=False)
class Replicates:
    """The fields that had eggs: the `number`, `batch` and true mean of each, and their surveys.

    `results` and `errors` are those of `Surveys`, the errors with an axis of batches before last.
    """

    number: Integers
    batch: Integers
    truth: Floats
    results: dict[str, Floats]
    errors: Floats
    true_mean: Estimate
    """Of all the fields, with eggs or without."""

    @classmethod
    def of(cls, surveys: Iterable[Surveys], designs: int, starts: int) -> Replicates:
        errors = np.zeros((3, designs, len(ESTIMATORS), starts, starts))
        batches, truths, parts = [], [], []
        for some in surveys:
            errors[..., some.batch, :] += some.errors
            batches += [some.batch] * len(some.truth)
            truths += some.truth.tolist()
            parts.append(some.results)
        batch, truth = np.array(batches), np.array(truths)
        if len(set(batch[eggs := truth > 0])) < 2:
            raise FitError(tr("Hardly any simulated field has eggs. Raise the fraction with eggs."))
        results = {name: np.concatenate([x[name] for x in parts], axis=-1) for name in parts[0]}
        true_mean = pooled(np.bincount(batch, truth)[:, None], np.bincount(batch).astype(float))
        return cls(np.flatnonzero(eggs) + 1, batch[eggs], truth[eggs], results, errors, true_mean)

    def __len__(self) -> int:
        return len(self.truth)

    def outcomes(self, designs: Sequence[Design], group: str) -> tuple[Outcome, ...]:
        outcomes, fields = [], self._sums(np.ones(len(self)))
        for d, design in enumerate(designs):
            stations, days = (self.mean(self.results[x][d]) for x in ("stations", "ship_days"))
            production = self._production(d)
            for e, estimator in enumerate(ESTIMATORS):
                bias, mse, absolute_mse = (pooled(sums, fields) for sums in self.errors[:, d, e])
                coverage = self.mean(self.results["covered"][d, e])
                quality = bias, _root(mse), coverage, _root(absolute_mse)
                outcomes.append(
                    Outcome(design, estimator, stations, days, *quality, *production, group)
                )
        return tuple(outcomes)

    def _production(self, design: int) -> tuple[Estimate, Estimate, float]:
        if "production" not in self.results:
            return UNKNOWN, UNKNOWN, 0.0
        error = self.results["production"][design] / self.results["true_production"][design] - 1
        failed = float(self.results["z_failed"][design].mean())
        return self.mean(error), _root(self.mean(error**2)), failed

    def mean(self, values: Floats) -> Estimate:
        """Of a value for each field, with its Monte Carlo error."""
        return pooled(self._sums(values)[:, None], self._sums(np.ones(len(self))))

    def days_by_start(self, design: int) -> Floats:
        """The mean ship days, with NaN for a start whose batch had no eggs."""
        fields = self._sums(np.ones(len(self)))
        return self._sums(self.results["ship_days"][design]) / np.where(fields, fields, np.nan)

    def _sums(self, values: Floats) -> Floats:
        return np.bincount(self.batch, values, self.errors.shape[-1])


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
    value = math.sqrt(square.value)
    return Estimate.normal(value, square.se / (2 * value) if value else 0)
