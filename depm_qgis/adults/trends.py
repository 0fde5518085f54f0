"""Whether the haul means change with position or with the year."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.estimate import Estimate
from ..base.table import Table
from ..io.fish.results import NAMES
from ..stats.linear import fit_line, least_squares, p_value
from .analysis import AdultSurvey
from .pooling import HaulMeans

Against = Literal["north", "east", "year"]
STEP_KM = 100.0
FEWEST_HAULS = 5


@dataclass(frozen=True, eq=False)
class Trend:
    """A straight line through `x` and `y`. Its slope is per 100 km, or per year."""

    parameter: str
    against: Against
    x: Floats
    y: Floats
    slope: Estimate
    p: float
    centre: tuple[float, float]

    def line(self, x: Floats) -> Floats:
        step = 1.0 if self.against == "year" else STEP_KM
        return self.centre[1] + self.slope.value * (x - self.centre[0]) / step


def find_trends(survey: AdultSurvey) -> tuple[Trend, ...]:
    """Each parameter against km north and km east within years, and its yearly means by year."""
    year = np.unique([year or 0 for year in survey.hauls.years], return_inverse=True)[1]
    trends: list[Trend | None] = []
    for name, means in zip(NAMES, survey.means, strict=True):
        if (frame := survey.frame) is not None:
            east, north = frame.to_km(survey.hauls.lonlat).T
            trends += [_along(name, "north", north, means, year)]
            trends += [_along(name, "east", east, means, year)]
        trends.append(_yearly(name, survey))
    return tuple(trend for trend in trends if trend is not None)


def _along(
    name: str, against: Against, km: Floats, means: HaulMeans, year: Integers
) -> Trend | None:
    """Least squares weighted by sample size, with a level for each year.

    Large samples are not as precise as their weights say, since the fish of a haul are alike.
    The slope therefore has a sandwich variance.
    """
    used = means.sampled & np.isfinite(km)
    x, y, weight = km[used], means.values[used], means.sizes[used]
    levels, root = year[used, None] == np.unique(year[used]), np.sqrt(weight)
    design = root[:, None] * np.column_stack([x / STEP_KM, levels])
    if (fit := least_squares(design, root * y)) is None or fit.df < FEWEST_HAULS - 2:
        return None
    if np.ptp(x - levels @ (weight * x @ levels / (weight @ levels))) < 1:
        return None  # No year's hauls span a kilometre.
    se = fit.sandwich_errors(design)[0] if np.ptp(y) > 0 else 0
    slope = Estimate.normal(float(fit.coefficients[0]), float(se), fit.df)
    centre = float(np.average(x, weights=weight)), float(np.average(y, weights=weight))
    return Trend(name, against, x, y, slope, p_value(slope, fit.df), centre)


def _yearly(name: str, survey: AdultSurvey) -> Trend | None:
    """The hauls of a year share that year's conditions, so each year counts once."""
    points = [(row.year, row[name].value) for row in survey.totals if row[name].value >= 0]
    if len(points) < 2:
        return None
    x, y = np.array(points, dtype=float).T
    line = fit_line(x, y)
    slope = line.slope if line else Estimate((y[1] - y[0]) / (x[1] - x[0]))
    p = line.p if line and np.ptp(y) > 0 else np.nan
    return Trend(name, "year", x, y, slope, p, (x.mean(), y.mean()))


def trend_table(trends: tuple[Trend, ...]) -> Table:
    fields = ("parameter", "against", "slope", "se", "low", "high", "p", "n")
    rows = ((t.parameter, t.against, *vars(t.slope).values(), t.p, len(t.x)) for t in trends)
    return Table.from_rows((dict(zip(fields, row, strict=True)) for row in rows), fields)
