"""A map of daily egg production from a GAM of the daily cohorts, with its total."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.errors import InputError
from ...base.notes import Notes
from ...base.progress import Progress, part, silent, steps
from ...base.table import Table
from ...base.text import tr
from ...base.units import M2_PER_KM2
from ...estimators.covariates.predictors import Extrapolation, Predictors
from ...estimators.covariates.sources import Covariate
from ...estimators.gam.model import GamOptions
from ...estimators.notes import far_from_tiles
from ...stats.gam.terms import Smooth, take
from ...survey.grid import Grid, Surface
from ..ageing.cohorts import Ageing, AgeingRule, Cohorts, Cuts
from ..ageing.larvae import Larvae
from ..ageing.tows import StagedTows
from ..production.aged_eggs import ageing_notes
from ..production.bootstrap import Bootstrap
from ..production.decay import Mortality
from ..production.summary import Production, to_table, whole_survey
from .model import AGE
from .stratum import StratumSurface, SurfaceFitter

_MORTALITY_K = 5


@dataclass(frozen=True)
class SurfaceOptions:
    """`z_covariate` names the covariate that mortality varies with."""

    ageing: AgeingRule = "multinomial"
    gam: GamOptions = field(default_factory=GamOptions)
    mortality: Mortality = field(default_factory=Mortality)
    z_covariate: str | None = None
    cuts: Cuts = field(default_factory=Cuts)
    larvae: Larvae | None = None
    bootstrap: Bootstrap | None = None


@dataclass(frozen=True, eq=False)
class ProductionSurface:
    """`estimate` and `error` are in eggs per m² and day, and `mortality` is Z per day.

    `covariates` are those that the GAM of any stratum used.
    """

    tows: StagedTows
    options: SurfaceOptions
    strata: tuple[StratumSurface, ...]
    cohorts: Cohorts
    estimate: Surface
    error: Surface
    mortality: Surface
    flags: Surface
    covariates: dict[Covariate, Surface]
    extrapolation: Extrapolation
    notes: Notes

    @property
    def whole(self) -> Production:
        """All strata together: `.total`, `.z` and `.p0`."""
        return whole_survey([stratum.production for stratum in self.strata])

    @property
    def table(self) -> Table:
        """The production table, which biomass reads."""
        return to_table([stratum.production for stratum in self.strata])

    @property
    def tile_total(self) -> float:
        """Σ tile area × each tow's own production, which needs no surface."""
        return sum(s.tile_mean * s.production.area_km2 * M2_PER_KM2 for s in self.strata)


def production_surface(
    tows: StagedTows,
    grid: Grid,
    covariates: Sequence[Covariate] = (),
    options: SurfaceOptions | None = None,
    progress: Progress = silent,
) -> ProductionSurface:
    """Fit each stratum's cohorts, from all its stations, and predict P0 over its cells."""
    options = options or SurfaceOptions()
    predictors = Predictors.of(tows.survey.stations, covariates, options.gam.shore)
    return fit_surface(tows, grid, predictors, options, progress)


def fit_surface(
    tows: StagedTows,
    grid: Grid,
    predictors: Predictors,
    options: SurfaceOptions,
    progress: Progress,
) -> ProductionSurface:
    """The surface from the stations that the `predictors` can use."""
    stations = tows.survey.stations
    cells = predictors.at(grid.xy, clamp=options.gam.clamp, progress=part(progress, 0, 0.1))
    aged, of_larvae = _cohorts_by_z(tows, options, part(progress, 0.1, 0.15))
    fitter = SurfaceFitter(
        tows,
        aged,
        predictors,
        predictors.at(stations.xy, stations.table).data,
        mortality_terms(predictors, options),
        options.gam,
        options.mortality,
        options.bootstrap,
    )
    strata = list(zip(tows.survey.strata, tows.survey.split(grid.xy), strict=True))
    maps, fits, cohorts = np.empty((3, len(grid.xy))), [], []
    for (stratum, own), step in steps(strata, part(progress, 0.15, 1)):
        fit, maps[:, own] = fitter.fit(stratum, take(cells.data, own), step)
        fits.append(fit)
        rows = aged(0.0 if math.isnan(z := fit.production.z.value) else z)
        cohorts.append(rows.take(stratum.member[rows.tow]))
    estimate, error, mortality = (Surface(grid, values) for values in maps)
    extrapolation = cells.extrapolation(estimate.values)
    notes = (
        *ageing_notes(tows, options.cuts),
        *of_larvae,
        *grid.notes,
        *predictors.notes,
        *cells.notes,
        *(note for fit in fits for note in fit.notes),
        *extrapolation.notes,
    )
    flags, every = Surface(grid, cells.flags.astype(float)), cohorts[0].plus(*cohorts[1:])
    names = {name for s in fits if s.fitted for t in s.fitted.model.terms for name in t.names}
    used = {c: surface for c, surface in cells.surfaces(grid).items() if c.label in names}
    rasters = estimate, error, mortality, flags
    result = ProductionSurface(
        tows, options, tuple(fits), every, *rasters, used, extrapolation, notes
    )
    gap = far_from_tiles(tr("GAM"), result.whole.total.value, result.tile_total)
    return replace(result, notes=(*notes, *gap))


def _cohorts_by_z(
    tows: StagedTows, options: SurfaceOptions, progress: Progress
) -> tuple[Callable[[float], Cohorts], Notes]:
    ageing, everywhere = Ageing(tows, options.cuts, progress), np.ones_like(tows.aged)
    larvae, notes = options.larvae.cohorts(tows, everywhere) if options.larvae else (None, ())
    return lambda z: ageing.cohorts(options.ageing, z).plus(larvae), notes


def mortality_terms(predictors: Predictors, options: SurfaceOptions) -> list[Smooth]:
    if options.z_covariate is None:
        return []
    if options.mortality.z is not None:
        raise InputError(
            tr("Z cannot both be given and vary with a covariate (Z_COVARIATE). Choose one.")
        )
    labels = [c.label for c in predictors.covariates if c.name == options.z_covariate]
    if not labels:
        raise InputError(
            tr(
                "Z can only vary with a covariate whose values differ between stations, and "
                "“{name}” is not one.",
                name=options.z_covariate,
            )
        )
    return [Smooth(labels[0], _MORTALITY_K, by=AGE)]
