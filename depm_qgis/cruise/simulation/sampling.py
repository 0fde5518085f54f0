"""Sampling simulated fields with one design from one start."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import InputError
from ...base.text import tr
from ...base.units import HOURS_PER_DAY
from ..planning.layout import too_wide
from ..planning.plan import Plan
from .adaptive import OffshoreRule
from .egg_fields import cells_at
from .estimators import Covariances, MeanEstimators
from .tile_areas import tile_areas_km2

PACE_SPREAD = 0.15
"""A cruise is up to this much faster or slower than its plan."""


@dataclass(frozen=True)
class Sampling:
    """With `net_m2`, the sea surface that a tow samples, eggs are counted: Poisson's noise."""

    net_m2: float | None = None
    rule: OffshoreRule | None = None

    def __post_init__(self) -> None:
        if self.net_m2 is not None and not self.net_m2 > 0:
            raise InputError(tr("The area that a tow samples must be above zero, or left empty."))

    def counted(self, density: Floats, rng: np.random.Generator) -> Floats:
        """The densities that tows would find."""
        if self.net_m2 is None:
            return density
        return rng.poisson(np.minimum(density * self.net_m2, 1e15)) / self.net_m2


def tile_shares(plan: Plan) -> Floats:
    """Each station's share of the area."""
    if len(plan.layout) < 3:
        raise too_wide(plan.design)
    # A copy, since threads cannot share a prepared geometry.
    areas = tile_areas_km2(plan.layout.xy, shapely.from_wkb(plan.area.boundary.wkb))
    return areas / areas.sum()


@dataclass(frozen=True, eq=False)
class SimulatedCruise:
    plan: Plan
    rule: OffshoreRule | None
    cells: Integers
    estimators: MeanEstimators

    @classmethod
    def of(
        cls, plan: Plan, tiles: Floats, model: Covariances, rule: OffshoreRule | None = None
    ) -> SimulatedCruise:
        cells = cells_at(model.grid, plan.layout.xy)
        return cls(plan, rule, cells, MeanEstimators.of(plan.layout.xy, cells, tiles, model))

    def hours(self, chance: tuple[float, float]) -> Floats:
        """The local hour of each tow.

        A ship that works round the clock keeps neither to the hour nor to the pace of its plan,
        so two fractions of `chance` set both. Any other leaves as planned, or at dawn or dusk.
        """
        (voyage,), ship = self.plan.voyages, self.plan.ship
        days = voyage.timetable.arrival_days[voyage.track.at_station]
        if ship.towing == "any" and ship.working_hours == HOURS_PER_DAY:
            start, days = HOURS_PER_DAY * chance[0], days * (1 + PACE_SPREAD * (2 * chance[1] - 1))
        elif ship.departure:
            start = ship.departure.hour + ship.departure.minute / 60
        else:
            start = 18.0 if ship.towing == "night" else 6.0
        return (start + HOURS_PER_DAY * days)[np.argsort(self.plan.order)] % HOURS_PER_DAY

    def catches(self, density: Floats) -> tuple[Floats, Mask | None]:
        """The density found at each station, and under the offshore rule, which were made.

        `density` has a column for each field, and the results have a row for each.
        """
        values = density.take(self.cells, axis=0).astype(float).T
        if self.rule is None:
            return values, None
        made = self.rule.stations_made(self.plan.layout, values > 0)
        return values * made, made

    def cost(self, made: Mask | None) -> tuple[int, float]:
        """The stations and the ship days of one survey."""
        if made is None:
            return len(self.cells), self.plan.ship_days
        return int(made.sum()), self.plan.days_making(made)
