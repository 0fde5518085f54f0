"""The spawning season of each year, its trends, and when a survey would meet its peak."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from ...base.arrays import Floats, Mask
from ...base.errors import FitError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent
from ...base.table import Column, Table
from ...base.text import listing, number, tr
from ...stats.linear import Line, fit_line
from .curve import FALL, HEIGHT, PEAK_DAY, POWERS, RISE, Shape, half_height_days, index_at
from .daily import DailyMeans
from .hierarchy import CurveFit, fit_pooled, fit_yearly
from .scatter import widened_errors
from .window import SurveyWindow, date_of, survey_window

_LEAST_DAYS = 6
_SIDE_DAYS = 2
_SIDE_HEIGHT = 0.8
_SIDE_ERRORS = 3.0
_FLAT_P = 0.001
_FEW_YEARS = 5
_FEW_DAYS = 15
_NOTABLY_WIDER = 1.25


@dataclass(frozen=True, eq=False)
class Season:
    data: DailyMeans
    fit: CurveFit
    aics: Mapping[Shape, float]
    """Of each shape that was tried."""
    bracketed: Mask
    """The years that were sampled on both sides of their peak."""
    errors: Floats
    """The standard errors of the yearly parameters."""
    notes: Notes = ()

    def common(self, parameter: int) -> Estimate:
        """The mean over years of `RISE`, `FALL`, `PEAK_DAY` or `HEIGHT`."""
        value, se = self.fit.common[parameter], self.fit.common_se[parameter]
        if len(self.data.years) == 1:
            return self.yearly(parameter)[0]
        interval = Estimate.normal if parameter == PEAK_DAY else Estimate.lognormal
        return interval(value, se, len(self.data.years) - 1)

    def yearly(self, parameter: int) -> list[Estimate]:
        errors = self.errors[:, parameter]
        interval = Estimate.normal if parameter == PEAK_DAY else Estimate.lognormal
        return [interval(*x) for x in zip(self.fit.yearly[:, parameter], errors, strict=True)]

    def extent_days(self, fall: Estimate) -> Estimate:
        """From the peak to half its height, for a value of s2."""
        widths = np.array([fall.value, fall.low, fall.high])
        value, low, high = half_height_days(widths, self.fit.shape).tolist()
        return Estimate(value, value * fall.cv * 2 / POWERS[self.fit.shape], low, high)

    @property
    def peak_trend(self) -> Line | None:
        return self._line(self.data.years.astype(float), self.fit.yearly[:, PEAK_DAY])

    @property
    def extent_trend(self) -> Line | None:
        return self._line(self.data.years.astype(float), self._extents)

    @property
    def extent_on_peak(self) -> Line | None:
        return self._line(self.fit.yearly[:, PEAK_DAY], self._extents)

    @property
    def window(self) -> SurveyWindow | None:
        peaks = [x for x, good in zip(self.yearly(PEAK_DAY), self.bracketed, strict=True) if good]
        return survey_window(int(self.data.years[-1]) + 1, peaks, self.peak_trend)

    @property
    def advice(self) -> str:
        """When to sail, in a sentence."""
        if (window := self.window) is None:
            return tr("The peak varies too much, over too few years, to name weeks for a survey.")
        return tr(
            "An egg survey would meet the peak of {year} in ISO weeks {first_week} to "
            "{last_week}: the peak is expected on {peak}, and between {first} and {last}.",
            year=window.year,
            first_week=window.weeks[0],
            last_week=window.weeks[1],
            peak=window.peak,
            first=window.first,
            last=window.last,
        )

    @property
    def peak_dates(self) -> list[dt.date]:
        return list(map(date_of, self.data.years.tolist(), self.fit.yearly[:, PEAK_DAY]))

    def table(self) -> Table:
        """A row for each year."""
        peaks, extents = self.yearly(PEAK_DAY), list(map(self.extent_days, self.yearly(FALL)))
        columns: dict[str, Column] = {
            "year": self.data.years,
            "fish": self.data.counts.sum(axis=1).astype(int),
            "peak_day": [peak.value for peak in peaks],
            "se": [peak.se for peak in peaks],
            "low": [peak.low for peak in peaks],
            "high": [peak.high for peak in peaks],
            "peak_date": self.peak_dates,
            "peak_week": [date.isocalendar().week for date in self.peak_dates],
            "extent_days": [extent.value for extent in extents],
            "extent_se": [extent.se for extent in extents],
        }
        for name, parameter in (("peak_igs", HEIGHT), ("s1", RISE), ("s2", FALL)):
            columns[name] = [x.value for x in self.yearly(parameter)]
            columns[f"{name}_se"] = [x.se for x in self.yearly(parameter)]
        return Table({**columns, "flag": ["" if x else "one_sided" for x in self.bracketed]})

    @property
    def _extents(self) -> Floats:
        return half_height_days(self.fit.yearly[:, FALL], self.fit.shape)

    def _line(self, x: Floats, y: Floats) -> Line | None:
        return fit_line(x[self.bracketed], y[self.bracketed])


def fit_season(
    data: DailyMeans, shape: Shape | Literal["auto"] = "auto", progress: Progress = silent
) -> Season:
    """Fit the curve to all years. With `auto`, the shape is the one of lower AIC."""
    if len(data.days) < _LEAST_DAYS:
        raise FitError(
            tr(
                "The fish were caught on {count} {count:day|different days} of the year, and a "
                "season curve needs at least {least}, on both sides of the peak.",
                count=len(data.days),
                least=_LEAST_DAYS,
            )
        )
    if np.ptp(data.pooled().means) <= 1e-9 * data.means.max():
        raise _no_season()
    shapes = list(POWERS) if shape == "auto" else [shape]
    pooled = {name: fit_pooled(data, name) for name in shapes}
    _check_peak(data.pooled(), pooled)
    fits = [
        fit_yearly(data, name, pooled[name], part(progress, i / len(shapes), (i + 1) / len(shapes)))
        for i, name in enumerate(shapes)
    ]
    best = min(fits, key=lambda fit: fit.aic)
    bracketed = _bracketed(data, best.yearly, best.shape)
    if not bracketed.any():
        raise _part_season(data)
    season = Season(
        data, best, {x.shape: x.aic for x in fits}, bracketed, widened_errors(data, best)
    )
    return replace(season, notes=tuple(_notes(season)))


def _check_peak(pooled: DailyMeans, curves: Mapping[Shape, Floats]) -> None:
    """Refuse unless the best pooled curve beats a flat line, and is sampled on both its sides."""
    misfits = {x: pooled.misfit(index_at(curves[x], pooled.days, x))[0] for x in curves}
    shape = min(misfits, key=misfits.__getitem__)
    flat = pooled.misfit(float(np.average(pooled.means, weights=pooled.counts)))[0]
    left, df = min(misfits[shape] / flat, 1), len(pooled.days) - 4
    if special.betainc(df / 2, 3 / 2, left) > _FLAT_P:  # The F test, on the daily means.
        raise _no_season()
    curve, variance = curves[shape], misfits[shape] / df
    if not _bracketed(pooled, curve[None], shape)[0] or not _dips(pooled, curve, shape, variance):
        raise _part_season(pooled)


def _dips(pooled: DailyMeans, curve: Floats, shape: Shape, variance: float) -> bool:
    """Whether the index is lower on each side of the top than noise in the last days explains."""
    fitted, counts, means = index_at(curve, pooled.days, shape), pooled.counts[0], pooled.means[0]
    top, before = fitted > _SIDE_HEIGHT * fitted.max(), pooled.days < curve[PEAK_DAY]

    def is_lower(side: Mask) -> bool:
        high, low = (np.average(means[x], weights=counts[x]) for x in (top, side))
        se = np.sqrt(variance * (1 / counts[top].sum() + 1 / counts[side].sum()))
        return bool(high - low > _SIDE_ERRORS * se)

    return all(side.any() and is_lower(side) for side in (before & ~top, ~before & ~top))


def _bracketed(data: DailyMeans, curves: Floats, shape: Shape) -> Mask:
    """Whether each year has samples well down both sides of its curve."""
    low = index_at(curves, data.days, shape) <= _SIDE_HEIGHT * curves[:, [HEIGHT]]
    before = data.days < curves[:, [PEAK_DAY]]
    sides = [np.sum(low & side & (data.counts > 0), axis=1) for side in (before, ~before)]
    return np.minimum(*sides) >= _SIDE_DAYS


def _no_season() -> FitError:
    return FitError(
        tr(
            "The gonad index shows no clear rise and fall, so no peak can be placed. Check the "
            "fields, leave out immature fish with a least length, or add more sampling days."
        )
    )


def _part_season(data: DailyMeans) -> FitError:
    return FitError(
        tr(
            "The samples, of days {first} to {last}, hold only part of the season: no year shows "
            "the index both rising to a peak and falling after it. Add the missing months.",
            first=number(data.days[0]),
            last=number(data.days[-1]),
        )
    )


def _notes(season: Season) -> Iterator[Note]:
    if not season.bracketed.all():
        text = tr(
            "These years were not sampled on both sides of the peak: {years}. Their curves lean "
            "on the other years, and are left out of the trends and the survey weeks.",
            years=listing(season.data.years[~season.bracketed], most=30),
        )
        yield warning("one_sided_years", text)
    widening = float(np.median(season.errors[:, PEAK_DAY] / season.fit.yearly_se[:, PEAK_DAY]))
    if widening > _NOTABLY_WIDER:
        text = tr(
            "Near the peak, daily means scatter more than the model expects, so the errors of "
            "the yearly peaks are widened about {factor} times.",
            factor=number(widening, 2),
        )
        yield info("peak_errors_widened", text)
    if (days := float(np.median(np.count_nonzero(season.data.counts, axis=1)))) < _FEW_DAYS:
        text = tr(
            "A typical year was sampled on only {days} {days:day|days}. The peak may lie "
            "{days:on either side of it|between them}, and be further off than its error suggests.",
            days=number(days),
        )
        yield warning("few_sampled_days", text)
    if (count := int(season.bracketed.sum())) < _FEW_YEARS:
        text = tr(
            "Few years have a well-placed peak ({count}), so it is poorly known how far the "
            "peak moves between years. Allow for that when planning a survey.",
            count=count,
        )
        yield warning("few_peak_years", text)
