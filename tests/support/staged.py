"""Staged surveys simulated egg by egg, sharing no integral with the code that they test."""

from functools import partial

import numpy as np
import shapely

from depm_qgis.eggs.ageing.tows import StagedTows, TowFields
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.survey.survey import Survey
from tests.support.data import PUBLISHED, read_csv
from tests.support.surveys import stations_at

NORTH = preset("anchoveta_north")
STAGES = tuple(f"E{stage}" for stage in range(1, 12))
EFFORT_M2 = 0.05
WIDTH_KM, LENGTH_KM = 120, 400
SEA = shapely.box(0, 0, WIDTH_KM, LENGTH_KM)


def grid(transects=20, stations=15):
    east = (np.arange(stations) + 0.5) * WIDTH_KM / stations
    north = (np.arange(transects) + 0.5) * LENGTH_KM / transects
    return np.column_stack([axis.ravel() for axis in np.meshgrid(east, north)])


def even(xy):
    return np.full(len(xy), 400.0)


def coastal(xy):
    """Two broad patches against the eastern edge, and no egg in the western half."""
    inshore = np.maximum(xy[:, 0] - WIDTH_KM / 2, 0) / (WIDTH_KM / 2)
    return 900 * inshore * (1 + 0.6 * np.sin(xy[:, 1] * 4 * np.pi / LENGTH_KM))


def true_total(p0):
    return p0(grid(200, 120)).mean() * SEA.area * 1e6


def staged_columns(xy, p0=even, seed=0, z=0.6, species=NORTH, temperature=None):
    """Stage counts `E1`…, `larvae` of the first day after hatching, `T`, `hour` and `effort`."""
    rng, count = np.random.default_rng(seed), len(xy)
    low, high = species.temperature_range_c
    if temperature is None:
        temperature = rng.normal((low + high) / 2, 0.6, count)
    hour, nights = (rng.uniform(0, 24) + 0.83 * np.arange(count)) % 24, np.arange(-1, 6)
    laid = rng.poisson(EFFORT_M2 * p0(xy)[:, None] * rng.gamma(6, 1 / 6, (count, len(nights))))
    tow, night = (np.repeat(index.ravel(), laid.ravel()) for index in np.indices(laid.shape))
    spawned = rng.normal(species.peak.hour, species.peak.sd_h, len(tow)) - 24 * (nights[night] + 1)
    age = hour[tow] - spawned
    alive = (age > 0) & (rng.random(len(age)) < np.exp(-np.broadcast_to(z, count)[tow] * age / 24))
    tow, age = tow[alive], age[alive]
    reached = species.stage_probabilities(age, temperature[tow]).cumsum(axis=1)
    stage = (rng.random(len(age))[:, None] > reached).sum(axis=1)
    columns = {
        f"E{s + 1}": np.bincount(tow[stage == s], None, count) for s in range(species.stages)
    }
    since_hatching = age - species.hatching_age_h(temperature)[tow]
    larvae = np.bincount(tow[(since_hatching > 0) & (since_hatching < 24)], None, count)
    effort = np.full(count, EFFORT_M2)
    return {**columns, "larvae": larvae, "T": temperature, "hour": hour, "effort": effort}


def tows_of(xy, columns, species=NORTH, stratum=None, **more):
    stages = tuple(f"E{stage + 1}" for stage in range(species.stages))
    fields = TowFields(stages, "T", "hour", "effort", **more)
    draw = partial(Survey.of, boundary=SEA, stratum=stratum)
    return StagedTows.read(stations_at(xy, **columns), fields, species, draw)


def staged_tows(p0=even, seed=0, xy=None, **options):
    xy = grid() if xy is None else xy
    species = options.get("species", NORTH)
    return tows_of(xy, staged_columns(xy, p0, seed, **options), species)


def r_values(model):
    """What R gives for one of the models of tests/data/eggs/reference.R."""
    table = read_csv(PUBLISHED / "eggs/reference.csv")
    return table.numbers("value")[table.labels("model") == model].tolist()
