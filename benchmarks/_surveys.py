"""Simulated staged surveys of four kinds of egg field by three designs, with their truth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.special import ndtri

from depm_qgis.base.arrays import Floats, Mask
from depm_qgis.base.table import Table
from depm_qgis.base.units import M2_PER_KM2
from depm_qgis.eggs.ageing.tows import StagedTows, TowFields
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.eggs import Spawning
from depm_qgis.stats.geostat.field import Fields, gaussian_fields
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey

CELL_KM = 2.0
SHAPE = (200, 60)  # 400 km of coast, 120 km out.
STEPS = (10, 4)  # 20 transects 20 km apart, each of 15 stations 8 km apart.
EFFORT_M2 = 0.05
Z_PER_DAY = 0.6
SPECIES = "anchoveta_north"
STAGES = tuple(f"stage_{stage}" for stage in range(1, 12))
FIELDS = TowFields(STAGES, "temperature", "hour", "effort_m2")


@dataclass(frozen=True)
class Kind:
    """The variogram of log production, the share of the sea with eggs, and `Spawning.evenness`.

    With `domes`, eggs lie only in so many dome-shaped patches, 8 to 30 km in radius.
    """

    log_production: Variogram
    occupied: float
    evenness: float
    domes: int = 0


KINDS = {
    "smooth": Kind(Variogram("gaussian", 0.0, 0.6, 120.0), 1.0, 4.0),
    "patchy": Kind(Variogram("exponential", 0.0, 1.2, 50.0), 0.55, 2.0),
    "skewed": Kind(Variogram("exponential", 1.0, 2.5, 25.0), 0.4, 1.0),
    "compact": Kind(Variogram("exponential", 0.0, 0.2, 30.0), 1.0, 2.0, domes=20),
}
DESIGNS = ("even", "uneven", "crowded")
_HABITAT = Variogram("gaussian", 0.0, 1.0, 80.0)
_WARMTH = Variogram("gaussian", 0.0, 0.3, 150.0)


@dataclass(frozen=True, eq=False)
class Trial:
    """Stations hold `eggs`, `effort_m2`, `density`, `temperature`, `hour` and the `STAGES`."""

    survey: Survey
    true_eggs: float
    true_production: float
    true_density: Floats
    """Eggs per m² in each cell, from the south-west."""

    @property
    def tows(self) -> StagedTows:
        return StagedTows.read(
            self.survey.stations, FIELDS, preset(SPECIES), lambda *_: self.survey
        )


@cache
def _fields(variogram: Variogram) -> Fields:
    return gaussian_fields(variogram, SHAPE, CELL_KM)


def simulated(kind: str, seed: int, design: str = "even", hours: Floats | None = None) -> Trial:
    """A new field, and a systematic survey of it from a random start, `hours` after departure."""
    rng, field = np.random.default_rng([list(KINDS).index(kind), seed]), KINDS[kind]
    north, east = (np.indices(SHAPE) + 0.5) * CELL_KM
    temperature = 17.3 - 2 * east / east.max() + _fields(_WARMTH).draw(rng)
    log_p0 = _fields(field.log_production).draw(rng) - field.log_production.sill / 2
    occupied = _fields(_HABITAT).draw(rng) < ndtri(field.occupied)
    p0 = 300 * occupied * np.exp(log_p0 + (east - east.mean()) / 100)
    if field.domes:
        p0 *= _domes(field.domes, east, north, rng)
    towed = _towed(design, p0, rng)
    xy = np.column_stack([east[towed], north[towed]])
    hour = (rng.uniform(0, 24) + (0.83 * np.arange(len(xy)) if hours is None else hours)) % 24
    spawning = Spawning(preset(SPECIES), Z_PER_DAY, field.evenness)
    counts = spawning.tow(rng, EFFORT_M2 * p0[towed], temperature[towed], hour)
    table = Table(
        {
            "eggs": counts.sum(axis=1),
            "effort_m2": np.full(len(xy), EFFORT_M2),
            "density": counts.sum(axis=1) / EFFORT_M2,
            "temperature": temperature[towed],
            "hour": hour,
            **dict(zip(STAGES, counts.T, strict=True)),
        }
    )
    boundary = shapely.box(0, 0, SHAPE[1] * CELL_KM, SHAPE[0] * CELL_KM)
    survey = Survey.of(
        Stations(table, Frame(-80.0, -22.0), xy), table["eggs"], EFFORT_M2, boundary=boundary
    )
    cell_m2 = CELL_KM**2 * M2_PER_KM2
    eggs = p0 * spawning.days_in_the_water(temperature)
    return Trial(survey, float(eggs.sum() * cell_m2), float(p0.sum() * cell_m2), eggs)


def _domes(count: int, east: Floats, north: Floats, rng: np.random.Generator) -> Floats:
    heights = np.zeros(SHAPE)
    for x, y, radius in rng.uniform((0, 0, 8), (east.max(), north.max(), 30), (count, 3)):
        dome = 1 - ((east - x) ** 2 + (north - y) ** 2) / radius**2
        heights += rng.lognormal(0.5, 0.8) * np.maximum(dome, 0)
    return heights


def _towed(design: str, p0: Floats, rng: np.random.Generator) -> Mask:
    """The cells that have a station, from a random start.

    An uneven survey has one transect in three over the northern 60% of the coast. A crowded one
    has stations 20 km apart, and 4 km apart in the 8% of the sea where eggs are known to gather.
    """
    row, column = np.indices(SHAPE)
    down, across = row - rng.integers(STEPS[0]), column - rng.integers(STEPS[1])
    if design == "crowded":
        richness = gaussian_filter(p0, 10)
        is_rich = richness > np.quantile(richness, 0.92)
        step, across = np.where(is_rich, 2, 10), column - rng.integers(10)
        return (down % step == 0) & (across % step == 0)
    towed = (down % STEPS[0] == 0) & (across % STEPS[1] == 0)
    return towed if design == "even" else towed & ((row < 80) | (row // 10 % 3 == 1))
