"""A simulated anchoveta survey off northern Chile: a real coast, and a made-up sea beside it."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ..base.arrays import Floats
from ..base.paths import DATA
from ..base.table import Table
from ..base.text import number, tr
from ..base.units import KM_PER_NMI, M2_PER_KM2
from ..biomass.parker import TONNES_PER_G
from ..eggs.incubation.species_file import preset
from ..estimators import ESTIMATORS
from ..stats.geostat.field import gaussian_fields
from ..stats.geostat.model import Variogram
from ..survey.boundary.world import world_land
from ..survey.frame import Frame
from ..survey.grid import Grid
from ..survey.stations import Stations
from ..survey.survey import Survey, SurveyArea
from ..workflow.products import number_labels
from .adults import simulate_adults
from .eggs import Spawning

FOLDER = DATA / "examples" / "anchoveta"
SPECIES = "anchoveta_north"
STAGES = tuple(f"stage_{stage}" for stage in range(1, 12))
FIELDS = {
    "effort": "effort_m2",
    "temperature": "temperature",
    "depth": "depth",
    "time": "time",
}
Z_PER_DAY = 0.6
SEED = 1

_SMOOTH_COAST = FOLDER / "simulated_coast.wkt"
"""Depth, temperature and spawning follow the distance from this coast."""

_FRAME = Frame(-71.0, -21.0)
_REGION = shapely.box(-190, -330, 130, 330)
_LATITUDES = np.arange(-18.5, -23.51, -1 / 6)  # Transects along parallels, 10 nmi apart.
_STATION_SPACING_KM = 4 * KM_PER_NMI
_STATIONS_ON_A_TRANSECT = (12, 24)
_NET_MOUTH_M2 = 0.05
_SPEED_KM_H, _HOURS_ON_STATION = 10 * KM_PER_NMI, 0.3
_HAULS = 40
_DEPARTURE = dt.datetime(2025, 8, 12, 7)


@dataclass(frozen=True, eq=False)
class Sea:
    """Images on a grid that covers land and sea. `p0` is in eggs/m²/day."""

    grid: Grid
    land: shapely.Geometry
    offshore_km: Floats
    depth_m: Floats
    temperature_c: Floats
    p0: Floats

    def at(self, image: Floats, xy: Floats) -> Floats:
        """The value of the cell that holds each point."""
        corner = np.array([self.grid.west_km, self.grid.north_km])
        column, row = (np.abs(xy - corner) // self.grid.cell_km).astype(int).T
        return image[row, column]


@dataclass(frozen=True, eq=False)
class SimulatedSurvey:
    """`truth` is what lay inside the stations' boundary, by the names of the analysis' numbers."""

    stations: Table
    adults: Table
    truth: dict[str, float]


def beside_truth(numbers: Mapping[str, float]) -> str:
    """An analysis of the shipped example beside what was simulated, as lines of text."""
    truth, labels = json.loads((FOLDER / "truth.json").read_text(encoding="utf-8")), number_labels()
    rows = [("", tr("Estimate"), tr("Simulated truth"))]
    rows += [(labels[name], number(numbers[name]), number(value)) for name, value in truth.items()]
    return "\n".join(f"{label:<45}{found:>12}{true:>21}" for label, found, true in rows)


def simulate_survey(rng: np.random.Generator) -> SimulatedSurvey:
    sea, spawning = _sea(rng), Spawning(preset(SPECIES), Z_PER_DAY, evenness=3.0)
    table = Table.from_rows(_cruise(sea, spawning, rng))
    lonlat = np.column_stack([table.numbers("longitude"), table.numbers("latitude")])
    stations = Stations.locate(table, lonlat, _FRAME)
    adults, stock = simulate_adults(rng, _hauls(sea, Survey.of(stations, land=sea.land), rng))
    boundary = SurveyArea(world_land).survey(stations).boundary
    cells = Grid.over(_FRAME, boundary, sea.grid.cell_km).xy
    p0, area_m2 = sea.at(sea.p0, cells), boundary.area * M2_PER_KM2
    eggs = p0 * spawning.days_in_the_water(sea.at(sea.temperature_c, cells))
    truth = {
        **{f"TOTAL_{kind.name.upper()}": eggs.mean() * area_m2 for kind in ESTIMATORS},
        "Z": Z_PER_DAY,
        "TOTAL_PRODUCTION": p0.mean() * area_m2,
        "BIOMASS_T": TONNES_PER_G * p0.mean() * area_m2 / stock.dsf.value,
    }
    return SimulatedSurvey(table, adults, {name: float(f"{x:.6g}") for name, x in truth.items()})


def _hauls(sea: Sea, survey: Survey, rng: np.random.Generator) -> Floats:
    """The fleet fishes where the fish are, which is where they spawn."""
    cells = Grid.over(_FRAME, survey.boundary, sea.grid.cell_km).xy
    p0 = sea.at(sea.p0, cells)
    hauls = rng.choice(len(cells), _HAULS, replace=False, p=p0 / p0.sum())
    return _FRAME.to_lonlat(cells[np.sort(hauls)]).round(3)


def _sea(rng: np.random.Generator) -> Sea:
    """Cool upwelled water over a narrow shelf, and patches of spawning that thin out offshore."""
    coast = shapely.from_wkt(_SMOOTH_COAST.read_text(encoding="utf-8"))
    grid, land = Grid.over(_FRAME, _REGION, 1.0), _FRAME.project(coast)
    shapely.prepare(land)
    afloat = ~shapely.contains_xy(land, *grid.xy.T).reshape(grid.inside.shape)
    offshore_km = ndimage.distance_transform_edt(afloat, grid.cell_km)

    def field(model: str, range_km: float, anisotropy: float = 1.0) -> Floats:
        variogram = Variogram(model, 0.0, 1.0, range_km, 0.0, anisotropy)
        return gaussian_fields(variogram, afloat.shape, grid.cell_km).draw(rng)

    slope_km = 60 * np.exp(0.2 * field("gaussian", 110))
    depth_m = 25 + 5200 * (1 - np.exp(-((offshore_km / slope_km) ** 1.5)))
    north_km = grid.xy[:, 1].reshape(afloat.shape)
    temperature_c = 17.3 - 2.8 * np.exp(-offshore_km / 45) + north_km / 500
    temperature_c += 0.35 * field("gaussian", 80)
    suitability = -(((temperature_c - 15.7) / 1.1) ** 2) / 2
    occupied = field("gaussian", 90, 0.7) > (offshore_km - 70) / 35
    p0 = 650 * occupied * np.exp(suitability + 0.95 * field("exponential", 70, 0.6))
    return Sea(grid, land, offshore_km, depth_m, temperature_c, p0)


def _cruise(sea: Sea, spawning: Spawning, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Each transect runs out from the coast until two tows in a row are empty."""
    rows: list[dict[str, Any]] = []
    clock, ship = _DEPARTURE, None
    fewest, most = _STATIONS_ON_A_TRANSECT
    for transect, latitude in enumerate(_LATITUDES, start=1):
        for tow, planned in enumerate(_planned(sea, latitude, most), start=1):
            xy = planned + rng.normal(0, 0.2, 2)
            sailed_km = 0.0 if ship is None else float(np.hypot(*(xy - ship)))
            minutes = round(60 * (sailed_km / _SPEED_KM_H + _HOURS_ON_STATION))
            clock, ship = clock + dt.timedelta(minutes=minutes), xy
            name = {"station": f"{transect:02}-{tow:02}", "transect": transect}
            rows.append(name | _tow(sea, spawning, rng, xy[None], clock))
            if tow >= fewest and rows[-1]["eggs"] == rows[-2]["eggs"] == 0:
                break
    return rows


def _planned(sea: Sea, latitude: float, count: int) -> Floats:
    """Stations along a parallel, from 2 nmi off the coast."""
    longitudes = np.arange(-69.8, -72.6, -0.002)
    parallel = _FRAME.to_km(np.column_stack([longitudes, np.full_like(longitudes, latitude)]))
    start = np.flatnonzero(sea.at(sea.offshore_km, parallel) < 2 * KM_PER_NMI).max() + 1
    distances = _STATION_SPACING_KM * np.arange(count)
    stations = shapely.line_interpolate_point(shapely.LineString(parallel[start:]), distances)
    return shapely.get_coordinates(stations)


def _tow(
    sea: Sea, spawning: Spawning, rng: np.random.Generator, xy: Floats, clock: dt.datetime
) -> dict[str, Any]:
    longitude, latitude = _FRAME.to_lonlat(xy)[0]
    effort_m2 = round(_NET_MOUTH_M2 * np.cos(np.radians(abs(rng.normal(0, 12)))), 4)
    temperature_c, hour = sea.at(sea.temperature_c, xy), np.array([clock.hour + clock.minute / 60])
    counts = spawning.tow(rng, effort_m2 * sea.at(sea.p0, xy), temperature_c, hour)[0]
    return {
        "longitude": round(longitude, 4),
        "latitude": round(latitude, 4),
        "time": clock,
        "temperature": round(temperature_c[0], 1),
        "depth": round(sea.at(sea.depth_m, xy)[0]),
        "effort_m2": effort_m2,
        "eggs": int(counts.sum()),
        "density": round(counts.sum() / effort_m2, 1),
        **dict(zip(STAGES, counts.tolist(), strict=True)),
    }
