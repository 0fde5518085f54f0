"""The share of a season's eggs that are spawned on the day of its one cruise."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.notes import Note, info, serious, warning
from ...base.table import Table
from ...base.text import number, percent, tr
from .periods import Period

_FIELDS = ("year", "peak_day", "se", "s1", "s1_se", "s2", "s2_se", "extent_days")
_HALF_YEAR_DAYS = 183
_LARGEST_SHARE = 0.1
"""More on one day would make a season of under ten days."""
_FAR_FROM_PEAK = 0.5


@dataclass(frozen=True, eq=False)
class FittedSeason:
    """One year's curve from “Spawning season”, exp(−|day − peak|ᵏ / s²), scaled to sum to 1.

    `parameters` are the peak's day, as `toordinal` counts, and s before and after it.
    """

    parameters: Floats
    errors: Floats
    power: int

    @classmethod
    def nearest(cls, table: Table, day: float) -> FittedSeason:
        """That of the table's row whose peak is nearest to the day."""
        if not len(table) or any(field not in table for field in _FIELDS):
            raise InputError(tr("The seasons must be the table that “Spawning season” wrote."))
        year, peak, se, s1, s1_se, s2, s2_se, extent = map(table.numbers, _FIELDS)
        usable = (
            (year >= 1) & (year < 9999) & np.isfinite(peak) & (s1 > 0) & (s2 > 0) & (extent > 0)
        )
        new_years = [dt.date(int(x), 1, 1).toordinal() for x in np.where(usable, year, 1)]
        peaks = np.where(usable, new_years + peak - 0.5, np.inf)
        if abs(peaks[i := int(np.argmin(np.abs(peaks - day)))] - day) > _HALF_YEAR_DAYS:
            text = tr(
                "No fitted season has its peak within half a year of the cruise, on {date}.",
                date=dt.date.fromordinal(int(day)),
            )
            raise InputError(text)
        # The table names no shape, but its extent is (s² ln 2)^(1/k).
        power = min((1, 2), key=lambda k: abs(extent[i] ** k / (s2[i] ** 2 * math.log(2)) - 1))
        return cls(np.array([peaks[i], s1[i], s2[i]]), np.array([se[i], s1_se[i], s2_se[i]]), power)

    def shares(self, days: Floats | float, parameters: Floats | None = None) -> Floats:
        peak, rise, fall = self.parameters if parameters is None else parameters
        k, width = self.power, np.where(days <= peak, rise, fall)
        area = special.gamma(1 + 1 / k) * (abs(rise) ** (2 / k) + abs(fall) ** (2 / k))
        return np.exp(-(np.abs(days - peak) ** k) / width**2) / area

    def share(self, day: float) -> Estimate:
        """Its error is from moving each parameter by its own, as if they were independent."""
        value, steps = float(self.shares(day)), np.diag(self.errors)
        moved = [self.shares(day, self.parameters + step) for step in (*steps, *-steps)]
        return Estimate.lognormal(value, math.sqrt(np.sum((np.array(moved) - value) ** 2) / 2))


@dataclass(frozen=True, eq=False)
class SeasonShare:
    """The share is typed, or is that of a fitted `season` on the cruise's median `day`."""

    share: Estimate
    season: FittedSeason | None = None
    day: float = math.nan

    @classmethod
    def fitted(cls, table: Table, cruise: Period) -> SeasonShare:
        if (day := cruise.median_day) is None:
            text = tr("The stations have no dates, so the cruise cannot be placed in the season.")
            raise InputError(text)
        season = FittedSeason.nearest(table, day)
        return cls(season.share(day), season, day)

    def __post_init__(self) -> None:
        if not 1e-6 < self.share.value <= 1:
            text = tr(
                "The day's share of the season, {share}, must be above 0 and at most 1.",
                share=number(self.share.value),
            )
            raise InputError(text)

    @property
    def weights(self) -> Floats:
        return np.array([1 / self.share.value])

    def notes(self, daily: Floats) -> Iterator[Note]:
        if self.share.value > _LARGEST_SHARE:
            text = tr(
                "A share of {share} on one day makes a season of about {days} days. It must be a "
                "fraction for one day: 0.025 for 2.5%.",
                share=number(self.share.value),
                days=number(1 / self.share.value, 2),
            )
            yield serious("share_too_large", text)
        if math.isnan(self.share.se):
            text = tr("The share of the season has no CV, so the CV is that of the cruise alone.")
            yield warning("share_without_cv", text)
        if self.season is None:
            return
        text = tr(
            "{share} of the season's spawning falls on {date}, the cruise's median day, if "
            "spawning follows the gonad index.",
            share=percent(self.share.value, 2),
            date=dt.date.fromordinal(int(self.day)),
        )
        yield info("fitted_share", text)
        height = self.share.value / float(self.season.shares(self.season.parameters[0]))
        if height < _FAR_FROM_PEAK:
            text = tr(
                "The cruise met spawning at {height} of its peak, so the annual production rests "
                "heavily on the shape of the fitted season.",
                height=percent(height, 0),
            )
            yield warning("cruise_off_peak", text)
