"""Simulated samples of adult northern anchoveta, with their true parameters.

Sizes, fecundity and spawning fraction are of the order that Claramunt et al. (2007) report for
northern Chile. Hauls differ in fish size, sex ratio and spawning, and catch hydrated females
out of proportion, as real ones do.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..adults.parameters import Parameters
from ..base.arrays import Floats
from ..base.table import Table

_HAUL_SD, _FISH_SD = 0.12, 0.13  # Of the log of gonad-free weight.
_OVARY_SHARE = 0.06  # Of gonad-free weight, before hydration.
_IMMATURE_SHARE = 0.04
_OOCYTES_PER_G = 2900
_COUNTED_PER_HAUL = 4
_STATES = (
    ("migratory", None),
    ("hydrated", None),
    *(("mature", stage) for stage in ("I", "II", "III", "IV", "V", "VI", "VII")),
    ("mature", None),
)


@dataclass(frozen=True)
class Stock:
    """The truth to draw from. `eggs_per_g` is the batch per gram of gonad-free weight."""

    gonad_free_g: float = 24.0
    sex_ratio: float = 0.5
    eggs_per_g: float = 550.0
    spawning_fraction: float = 0.15

    @property
    def parameters(self) -> Parameters:
        weight, batch = self.gonad_free_g * (1 + _OVARY_SHARE), self.gonad_free_g * self.eggs_per_g
        values = [weight, self.sex_ratio, batch, self.spawning_fraction]
        return Parameters.from_cvs(values, [0.0] * 4)


def simulate_adults(
    rng: np.random.Generator, lonlat: ArrayLike, stock: Stock | None = None, fish_per_haul: int = 50
) -> tuple[Table, Parameters]:
    """A row for each fish of a haul at each position, and the stock's true parameters."""
    stock = stock or Stock()
    rows = [
        {"haul": haul, "longitude": lon, "latitude": lat, **fish}
        for haul, (lon, lat) in enumerate(np.reshape(lonlat, (-1, 2)).tolist(), start=1)
        for fish in _haul(rng, stock, fish_per_haul)
    ]
    return Table.from_rows(rows), stock.parameters


def _around_one(rng: np.random.Generator, sd: float) -> float:
    return math.exp(rng.normal(-(sd**2) / 2, sd))


def _haul(rng: np.random.Generator, stock: Stock, count: int) -> list[dict[str, Any]]:
    size_g = stock.gonad_free_g * _around_one(rng, _HAUL_SD)
    female_share = rng.beta(12 * stock.sex_ratio, 12 * (1 - stock.sex_ratio))
    oocytes_per_g, chances = _OOCYTES_PER_G * _around_one(rng, 0.08), _chances(rng, stock)
    rows, counted = [], 0
    for _ in range(count):
        female, immature = rng.random() < female_share, rng.random() < _IMMATURE_SHARE
        free = size_g * _around_one(rng, _FISH_SD) * (0.5 if immature else 1)
        gonad = free * (0.01 if immature else _OVARY_SHARE) * _around_one(rng, 0.25)
        ovary, stage = ("immature", None) if immature else _STATES[rng.choice(10, p=chances)]
        batch = None
        if female and ovary == "migratory":
            gonad *= 1.6
        if female and ovary == "hydrated":
            eggs = stock.eggs_per_g * free * _around_one(rng, 0.2)
            gonad, counted = eggs / oocytes_per_g * _around_one(rng, 0.08), counted + 1
            batch = round(eggs) if counted <= _COUNTED_PER_HAUL else None
        rows.append(
            {
                "sex": "F" if female else "M",
                "total_weight_g": round(free + gonad, 2),
                "gonad_free_weight_g": round(free, 2),
                "ovary": ovary if female else None,
                "pof_stage": stage if female else None,
                "batch_fecundity": batch,
            }
        )
    return rows


def _chances(rng: np.random.Generator, stock: Stock) -> Floats:
    """The chance that a mature female of one haul is in each of `_STATES`."""
    s = stock.spawning_fraction
    tomorrow, tonight, day_1, day_2, rest = rng.dirichlet(60 * np.array([s, s, s, s, 1 - 4 * s]))
    tonight *= 1.4 * _around_one(rng, 0.6)
    shares = [tomorrow, 0.85 * tonight, 0.15 * tonight, *[day_1 / 3] * 3, *[day_2 / 2] * 2]
    chances = np.array([*shares, 0.1 * rest, 0.9 * rest])
    return chances / chances.sum()
