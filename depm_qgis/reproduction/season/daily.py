"""Fish gathered into the mean of each year and day."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.limits import check_limit
from ...base.notes import Notes, info
from ...base.table import Table
from ...base.text import tr
from ...io.reproduction.fish import Dates
from ...io.reproduction.season import SeasonFields, day_in, read_gonad_index, year_of

MAX_YEARS = 100
_DAYS_PER_YEAR = 365.25
_MID_YEAR = (150, 215)  # A peak in these days leaves five months on each side within its year.


@dataclass(frozen=True, eq=False)
class DailyMeans:
    """All that the likelihood needs of the fish: a row for each year, a column for each day."""

    years: Integers
    days: Floats
    counts: Floats
    means: Floats
    within_ss: float
    likeness: float = 0.0
    """ω²/σ²: the variance of what the fish of one day share, over that of a single fish."""

    @classmethod
    def of(cls, years: Integers, days: Floats, values: Floats) -> DailyMeans:
        years, row = np.unique(years, return_inverse=True)
        days, column = np.unique(days, return_inverse=True)
        counts, sums = np.zeros((2, len(years), len(days)))
        np.add.at(counts, (row, column), 1)
        np.add.at(sums, (row, column), values)
        means = sums / np.maximum(counts, 1)
        return cls(years, days, counts, means, float(np.sum((values - means[row, column]) ** 2)))

    @cached_property
    def weights(self) -> Floats:
        """σ² over each mean's variance: the number of independent fish that it is worth."""
        return self.counts / (1 + self.counts * self.likeness)

    def pooled(self) -> DailyMeans:
        """As if all years were one."""
        counts = self.counts.sum(axis=0, keepdims=True)
        means = (self.counts * self.means).sum(axis=0) / counts
        between_ss = float(np.sum(self.counts * (self.means - means) ** 2))
        return DailyMeans(self.years[:1], self.days, counts, means, self.within_ss + between_ss)

    def misfit(self, fitted: Floats | float) -> Floats:
        """Σ weight (mean − fitted)² of each year."""
        return np.sum(self.weights * (self.means - fitted) ** 2, axis=-1)


def read_daily_means(
    table: Table,
    fields: SeasonFields,
    *,
    least_length: float | None = None,
    days: tuple[int, int] | None = None,
) -> tuple[DailyMeans, Notes]:
    """`days` are the first and last day of the year to use, and may lie across New Year."""
    dates, values, notes = read_gonad_index(table, fields, least_length=least_length, days=days)
    years = _season_years(dates, values)
    if (years != year_of(dates)).any():
        text = tr(
            "The season spans New Year. Each fish goes with the year of the nearest peak, and "
            "days are counted from 1 January of that year, so they may be below 1 or above 365."
        )
        notes += (info("season_spans_new_year", text),)
    check_limit(len(np.unique(years)), MAX_YEARS, tr("years"), tr("Check the dates."))
    return DailyMeans.of(years, day_in(dates, years).astype(float), values), notes


def _season_years(dates: Dates, values: Floats) -> Integers:
    """The year of the peak that lies nearest to each date.

    The peak is roughly placed as the mean direction of the sampled days, with the year as a
    circle, weighted by how far each day's mean index stands above the usual.
    """
    years = year_of(dates)
    day = day_in(dates, years)
    days, position, counts = np.unique(day, return_inverse=True, return_counts=True)
    means = np.bincount(position, values) / counts
    turn = np.maximum(means - means.mean(), 0) @ np.exp(2j * np.pi * days / _DAYS_PER_YEAR)
    centre = np.angle(turn) / (2 * np.pi) % 1 * _DAYS_PER_YEAR
    if _MID_YEAR[0] <= centre <= _MID_YEAR[1]:
        return years
    return years + np.round((day - centre) / _DAYS_PER_YEAR).astype(np.int64)
