"""From a survey to its three totals; with stages to P0, and with adults to biomass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import shapely

from ..adults.analysis import AdultSurvey, analyse_adults
from ..adults.biomass import SurveyBiomass, spawning_biomass
from ..base.arrays import Floats
from ..base.errors import FitError, InputError
from ..base.estimate import Estimate
from ..base.notes import Note, Notes, info, warning
from ..base.progress import Progress, part, silent
from ..base.text import percent, tr
from ..eggs.estimators import AGEING_OF
from ..eggs.production import EggProduction, ProductionOptions, egg_production
from ..eggs.stratum_fit import FitOptions
from ..eggs.surface import ProductionSurface, SurfaceOptions, production_surface
from ..eggs.tows import StagedTows
from ..surfaces.covariates import Covariate, pair_rasters
from ..surfaces.kriged import KrigedSurvey, krige_survey
from ..surfaces.smoothed import SmoothedSurvey, smooth_survey
from ..survey.grid import Grid
from ..survey.survey import Survey
from ..survey.tile_totals import Tessellation
from .request import Request

T = TypeVar("T")
_KRIGING_GAP = 0.2
"""Kriging and tiles weigh stations much alike, so totals this far apart need a look."""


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
    """A map that the data could not support is None, and `notes` says why."""

    tiled: Tessellation
    kriged: KrigedSurvey | None
    smoothed: SmoothedSurvey | None
    spawning: Spawning | None
    notes: Notes

    @property
    def survey(self) -> Survey:
        return self.tiled.survey

    @property
    def totals(self) -> dict[str, Estimate]:
        """Eggs in the water by each method. The tiles' error rests on the kriging's variogram."""
        totals = {"tiles": Estimate(self.tiled.total)}
        if self.kriged is not None:
            totals |= {"tiles": self.kriged.tile_total, "kriging": self.kriged.total}
        if self.smoothed is not None:
            totals["gam"] = self.smoothed.total
        return totals

    @property
    def spawning_area(self) -> shapely.Geometry:
        """With stages, that of the egg production, which finds it stratum by stratum."""
        if self.spawning is None:
            return self.tiled.spawning_area
        return self.survey.tiles.merged(self.spawning.production.spawning)

    @property
    def mapped_densities(self) -> Floats:
        """The cells of both maps, from which all maps of density take the same colours."""
        cells = [x.estimate.values for x in (self.kriged, self.smoothed) if x is not None]
        return np.concatenate(cells) if cells else self.tiled.density


def analyse(survey: Survey, request: Request, progress: Progress = silent) -> Analysis:
    """`survey` holds the stations that `request.usable` keeps."""
    stations, grid = survey.stations, survey.grid(request.cell_km)
    notes: list[Note] = [*survey.notes]
    covariates = _covariates(survey, request, notes)
    effort_m2, spawning, start = stations.effort_m2(request.effort), None, 0.0
    if request.effort is None:
        text = tr("No area sampled (EFFORT) was given, so counts are taken to be eggs per m².")
        notes.append(warning(text))
    if request.tow_fields is None or request.species is None:
        eggs = stations.table.numbers(str(request.count))
    else:
        # First, since it has the most ways to refuse its input.
        tows, start = StagedTows.read(survey, request.tow_fields, request.species), 0.5
        spawning = _spawning(tows, request, grid, covariates, notes, part(progress, 0, start))
        eggs = tows.count
    tiled, maps = Tessellation.of(survey, eggs / effort_m2), part(progress, start, 1)
    notes += tiled.notes
    kriged = _if_possible(
        tr("The kriged map and total are left out."),
        lambda: krige_survey(
            survey, tiled.density, grid, None, part(maps, 0, 0.5), stratum=request.stratum
        ),
        notes,
    )
    smoothed = _if_possible(
        tr("The GAM map and total are left out."),
        lambda: smooth_survey(survey, eggs, effort_m2, grid, covariates, None, part(maps, 0.5, 1)),
        notes,
    )
    if kriged is not None:
        notes += _beside_tiles(kriged.total.value, tiled.total)
    return Analysis(tiled, kriged, smoothed, spawning, tuple(dict.fromkeys(notes)))


def _covariates(survey: Survey, request: Request, notes: list[Note]) -> tuple[Covariate, ...]:
    fields = [Covariate(request.temperature)] if request.temperature else []
    fields += [Covariate(request.depth, is_depth=True)] if request.depth else []
    covariates, paired = pair_rasters(survey.stations, fields, request.rasters)
    notes += paired
    return covariates


def _spawning(
    tows: StagedTows,
    request: Request,
    grid: Grid,
    covariates: tuple[Covariate, ...],
    notes: list[Note],
    progress: Progress,
) -> Spawning:
    adults = biomass = None
    if request.adults is not None:
        adults = analyse_adults(
            request.adults, lonlat=request.adult_lonlat, progress=part(progress, 0, 0.05)
        )
    options = ProductionOptions(request.method, FitOptions(request.mortality))
    production = egg_production(tows, options, part(progress, 0.05, 0.3))
    notes += production.notes
    if adults is not None:
        eggs_per_day = {row.stratum: row.total for row in production.rows if row.chosen}
        biomass = spawning_biomass(eggs_per_day, adults.parameters, year=request.year)
        text = tr("Biomass rests on the production of the mortality curve, not on that of the map.")
        notes += [*adults.notes, *biomass.notes, info(text)]
    mapping = SurfaceOptions(AGEING_OF[request.method], mortality=request.mortality)
    surface = _if_possible(
        tr("The map of egg production is left out."),
        lambda: production_surface(tows, grid, covariates, mapping, part(progress, 0.3, 1)),
        notes,
    )
    return Spawning(tows, production, surface, adults, biomass)


def _if_possible(failure: str, model: Callable[[], T], notes: list[Note]) -> T | None:
    """One map that the data cannot support must not cost the user the others."""
    try:
        result = model()
    except (FitError, InputError) as error:
        notes.append(warning(f"{failure} {error}"))
        return None
    notes += getattr(result, "notes", ())
    return result


def _beside_tiles(kriged: float, tiles: float) -> Notes:
    if tiles == 0 or abs(kriged / tiles - 1) < _KRIGING_GAP:
        return ()
    text = tr(
        "The kriged total is {share} of the tile-weighted one. Look for rich stations with large "
        "or small tiles, and for parts of the boundary that are far from any station.",
        share=percent(kriged / tiles, 0),
    )
    return (warning(text),)
