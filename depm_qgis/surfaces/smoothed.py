"""A survey's GAM map of egg density or of presence, with its total."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.estimate import Estimate
from ..base.notes import Notes, warning
from ..base.progress import Progress, part, silent
from ..base.text import tr
from ..base.units import M2_PER_KM2
from ..gam.model import Gam
from ..gam.terms import Data
from ..survey.grid import Grid, Surface
from ..survey.layers import Features
from ..survey.stations import Stations
from ..survey.survey import Survey
from .covariates import Covariate
from .covariates_predictors import Extrapolation, Predictors
from .smoothed_checks import Checks
from .smoothed_model import Counts, GamOptions
from .smoothed_total import GamMap, Restraint, allow_for_misfit, beside_tiles, map_fit

__all__ = ["Covariate", "GamOptions", "SmoothedSurvey", "smooth_survey"]


@dataclass(frozen=True, eq=False)
class SmoothedSurvey:
    """Densities are per m², and totals are eggs. For presence they are probabilities and km².

    `survey` holds the stations that were used, and `tile_total` rests on all that were given.
    There is no `fit`, and there are no `checks`, if no station has eggs (or, for presence, all).
    """

    survey: Survey
    counts: Counts
    fit: Gam | None
    checks: Checks | None
    mapped: GamMap
    tile_mean: float
    flags: Surface
    extrapolation: Extrapolation
    notes: Notes

    @property
    def options(self) -> GamOptions:
        return self.counts.options

    @property
    def estimate(self) -> Surface:
        return self.mapped.estimate

    @property
    def error(self) -> Surface:
        return self.mapped.error

    @property
    def mean(self) -> Estimate:
        return self.mapped.mean

    @property
    def _area(self) -> float:
        return self.survey.area_km2 * (1 if self.options.is_presence else M2_PER_KM2)

    @property
    def total(self) -> Estimate:
        return self.mean.times(self._area)

    @property
    def tile_total(self) -> float:
        return self.tile_mean * self._area

    def residuals(self) -> Features:
        """The stations that were used, with their expected counts and residuals."""
        if self.fit is None or self.checks is None:
            exact = self.counts.response
            return self.survey.stations.features(fitted=exact, residual=np.zeros_like(exact))
        return self.survey.stations.features(fitted=self.fit.fitted, residual=self.checks.residuals)

    def predict(self, targets: Stations, progress: Progress = silent) -> tuple[Features, Notes]:
        """At effort 1. Targets that carry a covariate's field are predicted at their own values."""
        located = self.counts.predictors.at(
            targets.xy, targets.table, clamp=self.options.clamp, progress=part(progress, 0, 0.3)
        )
        estimate, se = np.full(len(targets), self.mean.value), np.zeros(len(targets))
        flags, notes = located.flags, [*targets.notes, *located.notes]
        if self.fit is not None:
            link = self.fit.predict_link(located.data, part(progress, 0.3, 1))
            estimate, slope, held = self.mapped.restraint.response(self.fit, link)
            se = slope * link.se
            notes += self.mapped.restraint.notes(held)
        if flags.any():
            text = tr(
                "{count} of {total} target points {count:is an extrapolation|are extrapolations}. "
                "Field “flag” marks {count:it|them}.",
                count=np.count_nonzero(flags),
                total=len(targets),
            )
            notes.append(warning(text))
        return targets.features(estimate=estimate, se=se, flag=flags), tuple(notes)


def smooth_survey(
    survey: Survey,
    eggs: Floats,
    effort_m2: Floats,
    grid: Grid,
    covariates: Sequence[Covariate] = (),
    options: GamOptions | None = None,
    progress: Progress = silent,
) -> SmoothedSurvey:
    """Fit eggs ~ offset(ln effort) + s(position) + Σ s(covariate), and sum it over the grid."""
    options = options or GamOptions()
    options.check(covariates)
    predictors = Predictors.of(survey.stations, covariates, options.shore)
    counts = Counts.of(predictors, eggs, effort_m2, options)
    used = survey if predictors.usable.all() else survey.take(predictors.usable)
    terms, notes = counts.terms()
    counts = counts.for_terms(terms)
    cells = counts.predictors.at(grid.xy, clamp=options.clamp, progress=part(progress, 0, 0.1))
    if counts.informative == 0:
        fit, checks, mapped = None, None, _uniform(grid, float(counts.response[0]))
    else:
        fit = counts.fit(terms, part(progress, 0.1, 0.45))
        checks = Checks.of(fit, used.stations.xy, part(progress, 0.45, 0.55))
        mapped = _map(fit, used, counts, grid, cells.data, part(progress, 0.55, 1))
        notes += (*counts.notes, *fit.notes, *checks.notes)
    extrapolation = cells.extrapolation(mapped.estimate.values)
    tile_mean = survey.tiles.mean(1.0 * (eggs > 0) if options.is_presence else eggs / effort_m2)
    notes = grid.notes + predictors.notes + cells.notes + notes + mapped.notes + extrapolation.notes
    flags = Surface(grid, cells.flags.astype(float))
    result = SmoothedSurvey(used, counts, fit, checks, mapped, tile_mean, flags, extrapolation, ())
    return replace(result, notes=notes + beside_tiles(result.total.value, result.tile_total))


def _map(
    fit: Gam, survey: Survey, counts: Counts, grid: Grid, cells: Data, progress: Progress
) -> GamMap:
    is_count = not counts.options.is_presence
    restraint = Restraint.of(fit) if is_count and counts.options.restrain else Restraint()
    raising = survey.tiles.area_km2 / (counts.effort_m2 if is_count else 1)
    return allow_for_misfit(map_fit(fit, grid, cells, restraint, progress), fit, raising)


def _uniform(grid: Grid, value: float) -> GamMap:
    if value:
        text = tr("Every station in the GAM has eggs, so their probability is 1 everywhere.")
    else:
        text = tr("No station in the GAM has eggs, so its total is 0.")
    estimate, error = (Surface(grid, np.full(len(grid.xy), x)) for x in (value, 0.0))
    mean = Estimate(value, 0, value, value)
    return GamMap(estimate, error, mean, np.empty(0), notes=(warning(text),))
