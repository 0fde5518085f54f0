"""The weeks in which an egg survey would meet next season's peak."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.estimate import Estimate
from ...stats.linear import Line

_TREND_YEARS = 5
_TREND_P = 0.05
_WIDEST_DAYS = 182


@dataclass(frozen=True)
class SurveyWindow:
    """The expected peak of a year, and the dates between which it falls 19 times in 20."""

    year: int
    peak: dt.date
    first: dt.date
    last: dt.date
    follows_trend: bool

    @property
    def weeks(self) -> tuple[int, int]:
        """The first and last ISO week."""
        return self.first.isocalendar().week, self.last.isocalendar().week


def date_of(year: int, day: float) -> dt.date:
    """The date of a day that is counted from 1 January = 1."""
    return dt.date(year, 1, 1) + dt.timedelta(days=round(day) - 1)


def survey_window(year: int, peaks: Sequence[Estimate], trend: Line | None) -> SurveyWindow | None:
    """The 95% prediction interval of the peak day in `year`, or None if it spans half a year.

    It follows the trend only if that is clear. The yearly peaks are drawn towards their mean, so
    their own error is added to their scatter. One year gives just the interval of its peak.
    """
    days, count = np.array([peak.value for peak in peaks]), len(peaks)
    error = float(np.mean([peak.se**2 for peak in peaks]))
    follows_trend = False
    if trend is not None and count >= _TREND_YEARS and trend.p < _TREND_P:
        mean, follows_trend = trend.at(year), True
        variance = mean.se**2 + trend.fit.sigma**2 + error
        expected = Estimate.normal(mean.value, math.sqrt(variance), trend.fit.df)
    elif count > 1:
        variance = (days.var(ddof=1) + error) * (1 + 1 / count)
        expected = Estimate.normal(days.mean(), math.sqrt(variance), count - 1)
    else:
        expected = peaks[0]
    if not expected.high - expected.low <= _WIDEST_DAYS:
        return None
    peak, first, last = (date_of(year, x) for x in (expected.value, expected.low, expected.high))
    return SurveyWindow(year, peak, first, last, follows_trend)
