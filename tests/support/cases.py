"""One small, valid case for each algorithm, whose names are as awkward as a user's can be."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from qgis import core

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.eggs import Spawning
from tests.support.adults import PERU, columns, simulated, stacked
from tests.support.qgis import delimited, layer_of, points, points_km, polygon_km, run, table
from tests.support.reproduction import (
    closure,
    dated_season,
    hoki_curves,
    ricker_series,
    weekly_table,
)
from tests.support.sheets import CLEAN
from tests.support.surveys import OPEN_SEA, lattice

MARKUP = "<b>x</b>"
NAMES = (f"{MARKUP} $_$", "=1+1")
"""For strata, groups and stations. Matplotlib fails on `$_$` if it takes it for mathematics."""
DENSITY, EGGS, DEPTH = (f'{MARKUP} "{name}" $_$' for name in ("density", "eggs", "depth"))
STAGES = [f"stage_{stage}" for stage in range(1, 12)]
XY = lattice(8, 10, 14, 7)


def station_columns():
    rng, count = np.random.default_rng(1), len(XY)
    temperature, hour = rng.normal(16, 0.6, count), 0.83 * np.arange(count) % 24
    laid = 25 * np.exp(np.sin(XY[:, 1] / 15) + XY[:, 0] / 30) * (XY[:, 0] > -20)
    stages = Spawning(preset("anchoveta_north"), 0.6, 6).tow(rng, laid, temperature, hour)
    counts = {**dict(zip(STAGES, stages.T, strict=True)), EGGS: stages.sum(axis=1)}
    counts[DENSITY] = counts[EGGS] / 0.05
    return dict(
        station=[f"{NAMES[0]} {i}" for i in range(count)],
        zone=np.repeat(NAMES, count // 2),
        effort=np.full(count, 0.05),
        celsius=temperature,
        hour=hour,
        **{DEPTH: 400 - 10 * XY[:, 0] + rng.uniform(0, 60, count)},
        # One tow has no counts, so that a warning names it.
        **{name: [*cells[:15], None, *cells[16:]] for name, cells in counts.items()},
    )


def _stations():
    return points_km(XY, **station_columns())


def _two_cruises():
    """The second is shorter, and has the first's tows in reverse."""
    own = {name: [*cells, *cells[::-1][:60]] for name, cells in station_columns().items()}
    own["zone"][80:] = own["zone"][:60]
    return points_km(np.vstack([XY, XY[:60] + 0.2]), **own, cruise=np.repeat(NAMES, [80, 60]))


def _adults():
    fish = columns(stacked(*(simulated(i, 10, zone=name) for i, name in enumerate(NAMES))))
    hauls = np.array(fish["haul"]) - 1 + 10 * (np.array(fish["zone"]) == NAMES[1])
    fish["haul"] = [f"{NAMES[0]} {haul}" for haul in hauls]
    del fish["longitude"], fish["latitude"]
    return points(OPEN_SEA.to_lonlat(XY[4 * hauls + hauls % 3]), **fish)


def _fish():
    rng, (years, curves) = np.random.default_rng(1), hoki_curves()
    season = dated_season(years[-3:], curves[-3:], 0, fish=200)
    length, gutted = rng.integers(10, 19, len(season)), rng.uniform(15, 25, len(season))
    return table(
        day=[dt.date.isoformat(date) for date in season["date"]],
        zone=rng.choice([*NAMES, "north", "south"], len(season)),
        cm=length,
        ripe=(rng.logistic(13, 1, len(season)) < length).astype(int),
        gutted=gutted,
        gonad=gutted * season["igs"] / 100,
    )


def _experiment():
    rng, species = np.random.default_rng(1), preset("anchoveta_north")
    age, celsius = (x.ravel() for x in np.meshgrid(np.arange(1.0, 70, 3), [13.0, 16, 19]))
    shares = species.stage_probabilities(age, celsius)
    eggs = rng.poisson(40 * shares)
    sample, stage = np.nonzero(eggs)
    return table(step=stage + 1, celsius=celsius[sample], hours=age[sample], n=eggs[sample, stage])


def _series():
    biomass = 1e5 * ricker_series(25, 1)
    return table(year=np.arange(2000, 2025), biomass_t=biomass, cv=np.full(25, 0.2))


@dataclass(frozen=True)
class Made:
    """An input that is an output of another algorithm's case."""

    algorithm: str
    output: str = "OUTPUT"


def _sheet(folder):
    (folder / "sheet.csv").write_text(CLEAN, encoding="utf-8")
    return str(folder / "sheet.csv")


def _boundary():
    return polygon_km(shapely.box(-35, -56, 35, 56))


def _first_tows():
    """The first two transects of the planned case."""
    x, y = np.meshgrid(9.26 * (np.arange(8) - 3.5), [46.3, 27.8])
    names, density = [f"{NAMES[0]} {i}" for i in range(16)], 20.0 * (np.arange(16) % 7 + 1)
    return points_km(np.column_stack([x.ravel(), y.ravel()]), station=names, **{DENSITY: density})


def _shore():
    return layer_of(
        "LineString", [OPEN_SEA.unproject(shapely.LineString([(40, -80), (45, 80)])).wkt]
    )


def _weeks():
    return table(**columns(closure("weekly_indices")))


def _whole_years():
    activity = 5 + 50 * np.exp(-(((np.arange(157) % 52 - 22) / 8) ** 2))
    return table(**columns(weekly_table({"iad": activity})))


def _areas():
    boxes = [shapely.box(-80, south, -79, south + 1).wkt for south in (-25, -24)]
    return layer_of("Polygon", boxes, name=NAMES)


def _assessed():
    return table(year=np.arange(2000, 2025), biomass_t=2e5 * ricker_series(25, 2))


def _periods():
    return table(period=NAMES, start=["2024-03-01", "2024-04-10"], end=["2024-03-25", "2024-04-30"])


def _peru_eggs():
    return delimited(PERU / "egg_totals.csv")


_VALUES = {"STATIONS": _stations, "VALUE": DENSITY}
_COUNTS = {"STATIONS": _stations, "COUNT": EGGS, "EFFORT": "effort"}
_TOWS = {"STATIONS": _stations, "TEMPERATURE": "celsius", "TIME": "hour", "SPECIES": 0}
_STAGED = {**_TOWS, "STAGES": STAGES, "EFFORT": "effort"}
_STRATA, _CELLS = {"STRATUM": "zone"}, {"CELL_KM": 4}
_MAP = {**_CELLS, "TARGETS": _stations}
_FIELD = {"LOG_MEAN": 2, "PARTIAL_SILL": 1, "NUGGET": 0.2, "RANGE_KM": 24, "POSITIVE_FRACTION": 0.6}
_GONADS = {"FISH": _fish, "DATE": "day", "GONAD_WEIGHT": "gonad", "GUTTED_WEIGHT": "gutted"}
_SPACINGS = {"TRANSECT_SPACINGS": "8,12", "STATION_SPACINGS": "5", "REPLICATES": 5}

CASES = {
    "import_stations": {"FILE": _sheet},
    "import_table": {"FILE": _sheet},
    "check_survey": {**_COUNTS, "TEMPERATURE": "celsius", "DEPTH": DEPTH},
    "survey_boundary": {"STATIONS": _stations, **_STRATA},
    "tessellate": {**_VALUES, **_STRATA, "BOUNDARY": _boundary},
    "survey_coverage": _VALUES,
    "shore_coordinates": {"STATIONS": _stations, "SHORE": _shore},
    "quotient_analysis": {**_VALUES, "COVARIATE": DEPTH, "REPLICATES": 99},
    "variogram": _VALUES,
    "krige": {**_VALUES, **_STRATA, **_MAP},
    "compare_kriging": {**_VALUES, "MODEL": 1},
    "presence_probability": {**_VALUES, **_MAP},
    "distribution_indices": {**_VALUES, "YEAR": "zone"},
    "gam_density": {**_COUNTS, **_MAP, "COVARIATES": [DEPTH], "SPACE_K": 12},
    "compare_gams": {**_COUNTS, "COVARIATES": [DEPTH], "SPACE_K": 12, "FOLDS": 3},
    "spatial_model": {
        **_COUNTS,
        **_STRATA,
        **_MAP,
        "COVARIATES": [DEPTH],
        "AREAS": _boundary,
        "MESH_KM": 12,
    },
    "fit_incubation": {
        "EXPERIMENT": _experiment,
        "STAGE": "step",
        "TEMPERATURE": "celsius",
        "AGE": "hours",
        "COUNT": "n",
        "NAME": NAMES[0],
    },
    "spawning_peak": {**_TOWS, "COUNT": STAGES[0]},
    "age_eggs": _STAGED,
    "egg_production": {**_STAGED, **_STRATA},
    "cohort_production": {"COHORTS": Made("egg_production", "COHORTS"), "SPAWNING_AREA_KM2": 6000},
    "gam_production": {**_STAGED, **_CELLS, "COVARIATES": [DEPTH], "SPACE_K": 12},
    "model_production": {**_STAGED, **_STRATA, **_CELLS, "MESH_KM": 12},
    "compare_production_gams": {
        **_STAGED,
        **_CELLS,
        "COVARIATES": [DEPTH],
        "SMOOTH_TEMPERATURE": False,
        "SPACE_K": 12,
        "FOLDS": 3,
    },
    "stage_production": {
        **_COUNTS,
        **_STRATA,
        "TEMPERATURE": "celsius",
        "DURATION_A": 7.76,
        "DURATION_B": 1.61,
    },
    "annual_production": {
        **_VALUES,
        "PERIOD": "zone",
        "PERIODS": _periods,
        "SEASON_START": "2024-02-20",
        "SEASON_END": "2024-05-31",
        "REALISED_FECUNDITY": 1200,
        "REALISED_FECUNDITY_CV": 0.1,
    },
    "half_day_totals": {**_STAGED, **_STRATA},
    "interval_production": {"EGGS": _peru_eggs},
    "adult_parameters": {"ADULTS": _adults, **_STRATA},
    "compare_fecundity": {"ADULTS": _adults, "GROUP": "zone"},
    "biomass": {"PRODUCTION": Made("egg_production"), "PARAMETERS": Made("adult_parameters")},
    "biomass_map": {
        "P0": Made("gam_production"),
        "HAULS": Made("adult_parameters", "HAULS"),
        "PRODUCTION": Made("gam_production", "SUMMARY"),
    },
    "assessment_index": {"SERIES": _series, "ASSESSMENT": _assessed},
    "minimum_stations": {**_COUNTS, "GROUP": "zone"},
    "likelihood_geostatistics": {**_VALUES, "BOX_COX": 0},
    "plan_transects": {"BOUNDARY": _boundary, "TRANSECT_SPACING": 10, "STATION_SPACING": 5},
    "replan_survey": {
        "PLAN": Made("plan_transects"),
        "DONE": _first_tows,
        "VALUE": DENSITY,
        "POSITION": "{:.4f},{:.4f} [EPSG:4326]".format(*OPEN_SEA.to_lonlat((30, 25))),
        "DAYS_LEFT": 0.8,
    },
    "simulate_field": {**_VALUES, **_CELLS},
    "simulate_designs": {"BOUNDARY": _boundary, **_FIELD, **_SPACINGS, **_CELLS, "TARGET_CV": 0.5},
    "maturity_ogive": {
        "FISH": _fish,
        "LENGTH": "cm",
        "STAGE": "ripe",
        "GROUP": ["zone"],
        "AREAS": _areas,
        "AREA_NAME": "name",
    },
    "spawning_season": _GONADS,
    "weekly_indices": {**_GONADS, "ACTIVE": "ripe"},
    "cumulative_season": {"WEEKS": _whole_years},
    "closure_dates": {"WEEKS": _weeks, "IGS": "igs_pct", "IAD": "iad_pct"},
    "population_feedback": {"SERIES": _series, "MAX_LAG": 2},
    "report_map": {**_VALUES, "GROUP": "zone", "BOUNDARY": _boundary, "TITLE": NAMES[0]},
    "analyse_survey": {**_STAGED, **_STRATA, **_CELLS, "ADULTS": _adults, "LOAD_RESULTS": False},
    "analyse_series": {
        **_COUNTS,
        **_STRATA,
        "STATIONS": _two_cruises,
        "GROUP": ["cruise"],
        "ESTIMATORS": ["tiles", "kriging"],
        "CELL_KM": 8,
        "LOAD_RESULTS": False,
    },
}
"""An input is a function that makes its layer or file, or the output of another case."""


def algorithm(name):
    return core.QgsApplication.processingRegistry().algorithmById(f"depm:{name}")


def destinations(name, folder):
    """A file in `folder` for every output."""
    endings = {"sink": ".gpkg", "folderDestination": ""}
    return {
        x.name(): str(folder / (x.name() + endings.get(x.type(), f".{x.defaultFileExtension()}")))
        for x in algorithm(name).destinationParameterDefinitions()
    }


@dataclass
class Inputs:
    """The cases' inputs as files in a folder, each made when it is first wanted."""

    folder: Path
    cases: dict = field(default_factory=lambda: CASES)
    _files: dict = field(default_factory=dict)

    def of(self, name):
        return {key: self._value(value) for key, value in self.cases[name].items()}

    def _value(self, value):
        if not (callable(value) or isinstance(value, Made)):
            return value
        if value not in self._files:
            self._files[value] = self._make(value)
        return self._files[value]

    def _make(self, source):
        if source is _sheet:
            return source(self.folder)
        if isinstance(source, Made):
            path = destinations(source.algorithm, self.folder / source.algorithm)[source.output]
            run(source.algorithm, **self.of(source.algorithm), **{source.output: path})
            return path
        path = str(self.folder / f"{source.__name__.strip('_')}.gpkg")
        context = core.QgsCoordinateTransformContext()
        options = core.QgsVectorFileWriter.SaveVectorOptions()
        core.QgsVectorFileWriter.writeAsVectorFormatV3(source(), path, context, options)
        return path
