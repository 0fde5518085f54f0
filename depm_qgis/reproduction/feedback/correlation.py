"""The partial rate correlation function (Berryman & Turchin 2001)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.table import Table
from ...io.reproduction.series import Series, lagged
from ...stats.linear import least_squares


@dataclass(frozen=True, eq=False)
class RateCorrelation:
    """For lags 1, 2, …: the correlation, NaN where it has no value, and the years behind it."""

    values: Floats
    years: Integers

    @property
    def band(self) -> Floats:
        """±2/√n holds a correlation that is due to chance."""
        return 2 / np.sqrt(np.maximum(self.years, 1))

    @property
    def order(self) -> int:
        """The last lag outside the band, or 0."""
        return int(np.flatnonzero([True, *(np.abs(self.values) > self.band)])[-1])

    def table(self) -> Table:
        lags = np.arange(1, len(self.values) + 1)
        return Table({"lag": lags, "prcf": self.values, "band": self.band, "years": self.years})


def rate_correlation(series: Series, max_lag: int) -> RateCorrelation:
    """At lag d, the correlation of R(t) with ln X(t − d), given the shorter lags of ln X.

    It follows from the t value of the last coefficient in the regression on all d lags.
    """
    logs, values, years = np.log(series.abundance), [], []
    for longest in range(1, max_lag + 1):
        lags = (lagged(logs, lag) for lag in range(1, longest + 1))
        columns = np.column_stack([series.growth, np.ones(len(logs)), *lags])
        columns = columns[~np.isnan(columns).any(axis=1)]
        fit = least_squares(columns[:, 1:], columns[:, 0])
        if fit is None:
            values.append(math.nan)
        else:
            last = fit.estimates()[-1]
            values.append(last.value / math.sqrt(last.value**2 + fit.df * last.se**2))
        years.append(len(columns))
    return RateCorrelation(np.array(values), np.array(years))
