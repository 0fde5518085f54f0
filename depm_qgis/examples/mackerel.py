"""Three simulated seasons of mackerel eggs in the open sea south-west of Ireland."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import stats

from ..base.arrays import Floats
from ..base.paths import DATA
from ..base.table import Table
from ..base.units import HOURS_PER_DAY, M2_PER_KM2
from ..stats.geostat.field import gaussian_fields
from ..stats.geostat.model import Variogram
from ..survey.frame import Frame
from ..survey.grid import Grid

FOLDER = DATA / "examples" / "mackerel"
SEED = 1

_ANNUAL_EGGS = {2021: 3.0e14, 2022: 1.6e14, 2023: 2.2e14}
_SEASON_START, _SEASON_DAYS = (3, 1), 122
_PERIOD_STARTS, _PERIOD_DAYS = (9, 38, 67, 96), 16
"""In days of the season."""
_STORM = (2022, 3)
"""The ship then missed the three northern transects."""
_FRAME = Frame(-13.0, 49.5)
_LATITUDES = np.arange(47.25, 52, 0.5)
_LONGITUDES = -13 + np.array([-14, -10, -6, -3, -1, 1, 3, 6, 10, 14]) / 8
_AREA = _FRAME.project(shapely.box(-15, 47, -11, 52))
_EVENNESS = 6.0
"""The shape of the gamma factor by which a tow differs from its water."""


@dataclass(frozen=True, eq=False)
class SimulatedSeries:
    """`truth` has the eggs a day in each period, and those of its year."""

    stations: Table
    truth: Table


def simulate_series(rng: np.random.Generator) -> SimulatedSeries:
    grid, truth = Grid.over(_FRAME, _AREA, 4.0), []
    tows: list[dict[str, Any]] = []
    fields = gaussian_fields(Variogram("exponential", 0.0, 0.4, 150), grid.inside.shape, 4.0)
    season = stats.beta(3, 3, scale=_SEASON_DAYS)
    for year, annual in _ANNUAL_EGGS.items():
        for period, start in enumerate(_PERIOD_STARTS, 1):
            daily = annual * np.diff(season.cdf([start, start + _PERIOD_DAYS]))[0] / _PERIOD_DAYS
            pattern = _ridge(grid.xy, period) * np.exp(fields.draw(rng)[grid.inside])
            production = daily / (_AREA.area * M2_PER_KM2) * pattern / pattern.mean()
            first = dt.date(year, *_SEASON_START) + dt.timedelta(start)
            tows += _cruise(grid, production, period, first, rng)
            truth.append(
                {"year": year, "period": period, "daily": round(daily, -8), "annual": annual}
            )
    return SimulatedSeries(Table.from_rows(tows), Table.from_rows(truth))


def _ridge(xy: Floats, period: int) -> Floats:
    """Spawning follows a line to the north-west, and moves along it as the season goes on."""
    east, north = xy.T
    across, along = east + 0.15 * north, north - 45 * (period - 2.5)
    return np.exp(-((across / 42) ** 2 + (along / 85) ** 2) / 2)


def _cruise(
    grid: Grid, production: Floats, period: int, first: dt.date, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """A tow in each half-degree rectangle and two in the middle ones, starting in the south."""
    latitudes = _LATITUDES[:-3] if (first.year, period) == _STORM else _LATITUDES
    planned = [(x, y) for i, y in enumerate(latitudes) for x in _LONGITUDES[:: (-1) ** i]]
    for i, lonlat in enumerate(planned + rng.normal(0, 0.006, (len(planned), 2))):
        cell = np.hypot(*(grid.xy - _FRAME.to_km(lonlat)).T).argmin()
        celsius = round(10.4 + 0.9 * period - 0.35 * (lonlat[1] - 49.5) + rng.normal(0, 0.2), 1)
        stage_days = np.exp(6.90 - 1.31 * np.log(celsius)) / HOURS_PER_DAY
        effort_m2 = round(rng.uniform(0.7, 1.3), 2)
        patchiness = rng.gamma(_EVENNESS, 1 / _EVENNESS)
        eggs = int(rng.poisson(production[cell] * stage_days * effort_m2 * patchiness))
        yield {
            "year": first.year,
            "period": period,
            "vessel": "Simulated A" if period % 2 else "Simulated B",
            "date": first + dt.timedelta(i * _PERIOD_DAYS // len(planned)),
            "longitude": round(lonlat[0], 3),
            "latitude": round(lonlat[1], 3),
            "temperature": celsius,
            "effort_m2": effort_m2,
            "eggs": eggs,
            "eggs_m2_day": round(eggs / effort_m2 / stage_days, 2),
        }
