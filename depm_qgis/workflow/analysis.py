"""From a survey to a total by each estimator; with stages to P0, and with adults to biomass."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import shapely

from ..adults.analysis import AdultSurvey, analyse_adults
from ..base.arrays import Floats
from ..base.errors import FitError, InputError
from ..base.notes import Note, Notes, info, ranked, serious, warning
from ..base.progress import Progress, part, silent, steps
from ..base.text import tr
from ..biomass.parker import SurveyBiomass, spawning_biomass
from ..eggs.ageing.tows import StagedTows
from ..eggs.production.from_stages import EggProduction, ProductionOptions, egg_production
from ..eggs.production.methods import AGEING_OF
from ..eggs.production.stratum_fit import FitOptions
from ..eggs.surface.mapping import ProductionSurface, SurfaceOptions, production_surface
from ..estimators import ESTIMATORS
from ..estimators.covariates.sources import Covariate, pair_rasters
from ..estimators.interface import Estimator, Map
from ..survey.grid import Grid
from ..survey.survey import Survey
from .request import Request


@dataclass(frozen=True, eq=False)
class Spawning:
    """What staged eggs add, and then adults."""

    tows: StagedTows
    production: EggProduction
    surface: ProductionSurface | None
    adults: AdultSurvey | None
    biomass: SurveyBiomass | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """`maps` are by estimator. A note tells of any that the data could not support."""

    survey: Survey
    maps: Mapping[str, Map]
    spawning: Spawning | None
    notes: Notes

    @property
    def rasters(self) -> dict[str, Map]:
        """The maps of the estimators that write rasters."""
        return {name: x for name, x in self.maps.items() if x.fit.estimator.titles().density}

    @property
    def spawning_area(self) -> shapely.Geometry:
        """With stages, that of the egg production, which finds it stratum by stratum."""
        if (
            self.spawning is None
            or (self.spawning.production.spawning == self.survey.spawning).all()
        ):
            return self.survey.spawning_area
        return self.survey.tiles.merged(self.spawning.production.spawning)

    @property
    def mapped_densities(self) -> Floats:
        """The cells of all rasters of density, from which all maps take the same colours."""
        cells = [mapped.estimate.values for mapped in self.rasters.values()]
        return np.concatenate(cells) if cells else self.survey.density


def analyse(request: Request, progress: Progress = silent) -> Analysis:
    survey, tows = request.survey()
    grid, (covariates, notes) = survey.grid(request.cell_km), prepare(request, survey)
    # First, since it has the most ways to refuse its input.
    spawning = None
    if tows is not None:
        spawning = _spawning(tows, request, grid, covariates, notes, part(progress, 0, 0.5))
    step = part(progress, 0.5 if tows else 0, 1)
    maps = map_eggs(survey, ESTIMATORS, covariates, request.cell_km, notes, step)
    return Analysis(survey, maps, spawning, ranked(notes))


def prepare(request: Request, survey: Survey) -> tuple[Sequence[Covariate], list[Note]]:
    """The covariates, and the notes that the later steps add to."""
    covariates, paired = pair_rasters(
        survey.stations, request.covariates, request.covariate_rasters
    )
    notes = [*survey.notes, *paired]
    was_said = any(note.code in ("no_effort_found", "count_for_density") for note in notes)
    is_per_m2 = survey.stations.unit_m2 != 1 or survey.measure.is_daily
    if request.effort is None and not (is_per_m2 or was_said):
        text = tr("No area sampled (EFFORT) was given, so counts are taken to be eggs per m².")
        notes.append(serious("no_effort", text))
    return covariates, notes


def map_eggs(
    survey: Survey,
    kinds: Sequence[type[Estimator]],
    covariates: Sequence[Covariate],
    cell_km: float | None,
    notes: list[Note],
    progress: Progress,
) -> dict[str, Map]:
    """The map by each estimator that the data can support."""
    maps = {}
    for kind, step in steps(kinds, progress):
        text = tr("The map and total by {method} are left out.", method=kind.titles().after_by)
        with or_else(text, notes):
            fit = kind.usual(covariates).fit(survey, part(step, 0, 0.5))
            maps[kind.name] = fit.grid(cell_km, part(step, 0.5, 1))
            notes += maps[kind.name].notes
    return maps


def biomass_of(production: EggProduction, adults: AdultSurvey, year: int | None) -> SurveyBiomass:
    eggs_per_day = {row.stratum: row.total for row in production.rows if row.chosen}
    return spawning_biomass(eggs_per_day, adults.parameters, year=year)


def _spawning(
    tows: StagedTows,
    request: Request,
    grid: Grid,
    covariates: Sequence[Covariate],
    notes: list[Note],
    progress: Progress,
) -> Spawning:
    adults = biomass = surface = None
    if request.adults is not None:
        table, lonlat = request.adults
        adults = analyse_adults(
            table, options=request.adult_options, lonlat=lonlat, progress=part(progress, 0, 0.05)
        )
    options = ProductionOptions(request.method, FitOptions(request.mortality))
    production = egg_production(tows, options, part(progress, 0.05, 0.3))
    notes += production.notes
    if adults is not None:
        biomass = biomass_of(production, adults, request.year)
        text = tr("Biomass rests on the production of the mortality curve, not on that of the map.")
        notes += [*adults.notes, *biomass.notes, info("biomass_source", text)]
    mapping = SurfaceOptions(AGEING_OF[request.method], mortality=request.mortality)
    with or_else(tr("The map of egg production is left out."), notes):
        surface = production_surface(tows, grid, covariates, mapping, part(progress, 0.3, 1))
        notes += surface.notes
    return Spawning(tows, production, surface, adults, biomass)


@contextmanager
def or_else(loss: str, notes: list[Note], code: str = "map_left_out") -> Iterator[None]:
    """One result that the data cannot support must not cost the user the others."""
    try:
        yield
    except (FitError, InputError) as error:
        notes.append(warning(code, loss + f" {error}"))
