"""What a cruise must achieve, and how each design shares its days with fishing to do so."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.text import number, tr
from ..planning.ship import Ship
from .fishing import Fishing
from .outcomes import UNKNOWN, Outcome

Quantity = Literal["eggs", "production", "biomass"]
USUAL_TARGET_CV = 0.2
FEWEST_HAULS, MOST_HAULS = 10, 500


@dataclass(frozen=True)
class Option:
    """A design with its fishing. `ship_days` count both, and `cv` is the `quantity`'s."""

    outcome: Outcome
    hauls: int | None
    fishing_days: float
    ship_days: Estimate
    biomass_cv: Estimate
    quantity: Quantity

    @property
    def cv(self) -> Estimate:
        return self.cv_of(self.quantity)

    def cv_of(self, quantity: Quantity) -> Estimate:
        of_eggs = self.outcome.rmse if quantity == "eggs" else self.outcome.production_cv
        return self.biomass_cv if quantity == "biomass" else of_eggs


@dataclass(frozen=True)
class Goal:
    """A design's CV is the relative RMSE of the `quantity`, so that it counts any bias.

    The adults come from the ship's own `fishing`, or from elsewhere with a fixed `adult_cv`.
    """

    target_cv: float | None = None
    max_days: float | None = None
    estimator: str = "mean"
    adult_cv: float | None = None
    quantity: Quantity = "eggs"
    fishing: Fishing | None = None

    def __post_init__(self) -> None:
        if self.target_cv is None and self.max_days is None:
            object.__setattr__(self, "target_cv", USUAL_TARGET_CV)
        if any(limit is not None and not limit > 0 for limit in (self.target_cv, self.max_days)):
            raise InputError(
                tr("The target CV and the ship days must be above zero, or left empty.")
            )

    @property
    def has_adults(self) -> bool:
        return self.fishing is not None or self.adult_cv is not None

    def is_precise(self, option: Option) -> bool:
        return option.cv.value <= (self.target_cv or math.inf)

    def is_affordable(self, option: Option) -> bool:
        return option.ship_days.value <= (self.max_days or math.inf) + 1e-9

    def splits_days(self, ship: Ship) -> bool:
        """Whether the fishing days are ours to choose."""
        return self.fishing is not None and self.quantity == "biomass" and not ship.fishing_days

    def fixed_hauls(self, ship: Ship) -> int | None:
        """Those of the ship's fishing days, or else as many as in the past."""
        if self.fishing is None:
            return None
        if not ship.fishing_days:
            return max(self.fishing.past_hauls, self.fishing.least_hauls)
        hauls = math.floor(ship.fishing_days * self.fishing.hauls_per_day + 1e-9)
        if hauls < (least := self.fishing.least_hauls):
            raise InputError(
                tr(
                    "{days} fishing {days:day gives|days give} fewer than the {least} hauls that "
                    "biomass needs. Give more, or leave them out to have them chosen "
                    "(FISHING_DAYS).",
                    days=number(ship.fishing_days),
                    least=least,
                )
            )
        return hauls

    def option(self, outcome: Outcome, ship: Ship, hauls: int | None) -> Option:
        """With these hauls, whose days are added unless the ship has its own."""
        days, fishing_days = outcome.ship_days, ship.fishing_days
        eggs = outcome.rmse if math.isnan(outcome.production_cv.value) else outcome.production_cv
        if self.fishing and hauls:
            cv = float(self.fishing.biomass_cv(outcome.production_bias.value, eggs.value, hauls))
            if not fishing_days:
                fishing_days = hauls / self.fishing.hauls_per_day
                days = Estimate.normal(days.value + _cost(ship, fishing_days), days.se)
        else:
            cv = math.nan if self.adult_cv is None else math.hypot(eggs.value, self.adult_cv)
        biomass = Estimate.normal(cv, eggs.se * eggs.value / (cv or 1)) if cv >= 0 else UNKNOWN
        return Option(outcome, hauls, fishing_days, days, biomass, self.quantity)

    def best_hauls(self, outcome: Outcome, ship: Ship) -> int | None:
        """The fewest that meet the target, or else the most that fit in the days.

        Where no number meets it and the days are open, those of the least CV² × ship days.
        """
        if self.fishing is None or not self.splits_days(ship):
            return self.fixed_hauls(ship)
        least = max(FEWEST_HAULS, self.fishing.least_hauls)
        hauls = np.arange(least, max(least, MOST_HAULS) + 1)
        days = outcome.ship_days.value + hauls * _cost(ship, 1 / self.fishing.hauls_per_day)
        production = outcome.production_bias.value, outcome.production_cv.value
        cv = self.fishing.biomass_cv(*production, hauls)
        fits = days <= (self.max_days or math.inf)
        if (enough := fits & (cv <= (self.target_cv or 0))).any():
            return int(hauls[enough][0])
        return int(
            hauls[fits].max(initial=least) if self.max_days else hauls[np.argmin(cv**2 * days)]
        )


def _cost(ship: Ship, fishing_days: float) -> float:
    """In ship days, with the weather."""
    return replace(ship, fishing_days=fishing_days).with_allowances(0)
