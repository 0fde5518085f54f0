"""scikit-gstat as an engine: its estimators of semivariance, and its ways to draw lags."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.engines import import_engine
from ...base.limits import check_limit
from ...base.progress import Progress, silent, tracked
from ...base.text import tr
from .empirical import Lags, PairSums, classes, direction_of_sector, pairs_within
from .sample import Sample

ESTIMATORS = {"classical": "matheron", "robust": "cressie", "dowd": "dowd", "genton": "genton"}
BINNINGS = ("even", "uniform", "sturges", "scott", "fd", "doane")

MAX_PAIRS = 10_000_000
GENTON_PAIRS = 400
"""Genton's estimator compares every pair with every other, so it gets only so many in a lag."""


@dataclass(frozen=True, eq=False)
class PairList:
    """Every pair's difference and class, which estimators that take medians need."""

    sums: PairSums
    difference: Floats
    sector: Integers
    lag: Integers

    @classmethod
    def of(cls, sample: Sample, edges_km: Floats, binning: str, progress: Progress) -> PairList:
        """With lags drawn by `binning`, as far as the last of these even edges."""
        blocks, advice = [], tr("Shorten the variogram, or choose the built-in engine.")
        for block in pairs_within(sample, edges_km[-1], progress):
            blocks.append(np.array(block[:3]))
            check_limit(sum(b.shape[1] for b in blocks), MAX_PAIRS, tr("pairs of stations"), advice)
        dx, dy, difference = np.hstack(blocks)
        distance = np.hypot(dx, dy)
        if len(distance) > 1:
            edges_km = _edges(distance, edges_km, binning)
        sector, lag = np.divmod(classes(dx, dy, distance, edges_km), len(edges_km))
        return cls(PairSums.of(sample, edges_km, progress), difference, sector, lag)

    def lags(self, estimator: str, directions: int = 1, progress: Progress = silent) -> Lags:
        estimate = getattr(_skgstat().estimators, ESTIMATORS[estimator])
        key = direction_of_sector(directions)[self.sector] * self.sums.sums.shape[2] + self.lag
        starts = np.cumsum(np.unique(key, return_counts=True)[1])
        groups = np.split(self.difference[np.argsort(key, kind="stable")], starts)[:-1]
        values = np.array([estimate(_taken(d, estimator)) for d in tracked(groups, progress)])
        lags = replace(self.sums.lags("classical", directions), estimator=estimator)
        return replace(lags, semivariance=values).take(np.isfinite(values))


def _taken(differences: Floats, estimator: str) -> Floats:
    """Genton's is the spread of signed differences: from their sizes it would be far too low."""
    if estimator != "genton":
        return np.abs(differences)
    count = len(differences)
    return differences[np.linspace(0, count - 1, min(count, GENTON_PAIRS)).astype(int)]


def _edges(distance: Floats, even: Floats, binning: str) -> Floats:
    library = _skgstat().binning
    if binning == "even":
        return even
    if binning == "uniform":
        inner = library.uniform_count_lags(distance, len(even), None)[0][:-1]
    else:
        inner = library.auto_derived_lags(distance, binning, None)[0][:-1]
    return np.append(inner, even[-1])


def _skgstat() -> Any:
    return import_engine("skgstat", "scikit-gstat")
