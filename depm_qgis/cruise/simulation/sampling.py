"""Sampling simulated fields with one design from one start."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.text import tr
from ...survey.tiles import Tiles
from ..planning.layout import too_wide
from ..planning.plan import Plan
from .adaptive import OffshoreRule, shortened_km
from .egg_fields import cells_at
from .estimators import Covariances, MeanEstimators


@dataclass(frozen=True)
class Sampling:
    """With `net_m2`, the sea surface that a tow samples, eggs are counted: Poisson's noise."""

    net_m2: float | None = None
    rule: OffshoreRule | None = None

    def __post_init__(self) -> None:
        if self.net_m2 is not None and not self.net_m2 > 0:
            raise InputError(tr("The area that a tow samples must be above zero, or left empty."))


@dataclass(frozen=True, eq=False)
class SimulatedCruise:
    plan: Plan
    sampling: Sampling
    cells: Integers
    estimators: MeanEstimators

    @classmethod
    def of(cls, plan: Plan, sampling: Sampling, model: Covariances) -> SimulatedCruise:
        xy = plan.layout.xy
        if len(xy) < 3:
            raise too_wide(plan.design)
        area_km2 = Tiles.of(xy, plan.area.boundary, check=False).area_km2
        cells = cells_at(model.grid, xy)
        return cls(
            plan, sampling, cells, MeanEstimators.of(xy, cells, area_km2 / area_km2.sum(), model)
        )

    def catches(self, density: Floats, rng: np.random.Generator) -> tuple[Floats, Mask | None]:
        """The density found at each station, and under the offshore rule, which were made."""
        values = density[self.cells]
        if net_m2 := self.sampling.net_m2:
            values = rng.poisson(np.minimum(values * net_m2, 1e15)) / net_m2
        if self.sampling.rule is None:
            return values, None
        made = self.sampling.rule.stations_made(self.plan.layout, values > 0)
        return values * made, made

    def cost(self, made: Mask | None) -> tuple[int, float]:
        """Stations and ship days."""
        if made is None:
            return len(self.cells), self.plan.ship_days
        stations = int(made.sum())
        return stations, float(self.plan.ship.days(shortened_km(self.plan.track, made), stations))
