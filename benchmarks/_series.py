"""Simulated series of surveys in which some years miss part of the area, with their truth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from depm_qgis.base.table import Table
from depm_qgis.base.units import M2_PER_KM2
from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey

CELL_KM = 4.0
SHAPE = (96, 32)  # 384 km of coast, 128 km out.
STEPS = (8, 4)  # 12 transects 32 km apart, each of 8 stations 16 km apart.
YEARS, SHORT_YEARS = 8, 3
MISSED = 0.4
"""The share of the coast, at its north or its south, that a short year leaves out."""
EFFORT_M2, THETA = 0.05, 2.0
HABITATS = {"steady": (1.0, 0.3), "mixed": (0.6, 0.6), "shifting": (0.0, 1.2)}
"""The variances of log density that are the same in every year, and that are new in each."""


@dataclass(frozen=True, eq=False)
class Series:
    """Stations hold `year`, `eggs`, `effort_m2`, `temperature` and `depth`."""

    surveys: dict[str, Survey]
    true_eggs: dict[str, float]
    short: set[str]


def simulated_series(habitat: str, seed: int) -> Series:
    """Eggs prefer 16 °C and the edge of the shelf, and are patchy besides."""
    rng = np.random.default_rng([list(HABITATS).index(habitat), seed])
    patches = gaussian_fields(Variogram("exponential", 0.0, 1.0, 120.0), SHAPE, CELL_KM)
    eddies = gaussian_fields(Variogram("gaussian", 0.0, 1.0, 150.0), SHAPE, CELL_KM)
    row, column = np.indices(SHAPE)
    north, east = (row + 0.5) * CELL_KM, (column + 0.5) * CELL_KM
    depth = 30 * np.exp((east.max() - east) / 35 + 0.5 * eddies.draw(rng))
    lasting, passing = np.sqrt(HABITATS[habitat])
    usual = lasting * patches.draw(rng) - np.log(depth / 200) ** 2 / 3
    boundary = shapely.box(0, 0, SHAPE[1] * CELL_KM, SHAPE[0] * CELL_KM)
    short = {str(year) for year in rng.choice(YEARS, SHORT_YEARS, replace=False)}
    surveys, true_eggs = {}, {}
    for year in map(str, range(YEARS)):
        temperature = 14.5 + 3 * north / north.max() + rng.normal(0, 0.6) + 0.6 * eddies.draw(rng)
        log_density = usual + passing * patches.draw(rng) - (temperature - 16) ** 2 / 4
        density = 200 * np.exp(log_density + rng.normal(0, 0.5))
        towed = (row % STEPS[0] == rng.integers(STEPS[0])) & (column % STEPS[1] == 2)
        if year in short:
            towed &= rng.choice([north, north.max() - north]) > MISSED * north.max()
        eggs = rng.negative_binomial(THETA, THETA / (THETA + EFFORT_M2 * density[towed]))
        columns = {"year": year, "eggs": eggs, "effort_m2": EFFORT_M2}
        columns |= {"temperature": temperature[towed], "depth": depth[towed]}
        table = Table({name: np.broadcast_to(x, eggs.shape) for name, x in columns.items()})
        stations = Stations(
            table, Frame(-80.0, -22.0), np.column_stack([east[towed], north[towed]])
        )
        surveys[year] = Survey.of(stations, eggs, EFFORT_M2, boundary=boundary)
        true_eggs[year] = float(density.sum() * CELL_KM**2 * M2_PER_KM2)
    return Series(surveys, true_eggs, short)
