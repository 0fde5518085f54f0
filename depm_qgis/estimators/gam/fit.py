"""The GAM as an estimator: eggs ~ offset(ln effort) + s(position) + Σ s(covariate)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import tr
from ...stats.gam.model import Gam
from ...stats.gam.terms import Data, take
from ...stats.geostat.interval import effective_n, weighted_mean
from ...survey.layers import Features
from ...survey.survey import Survey
from ..covariates.predictors import Located
from ..covariates.sources import Covariate
from ..interface import Estimator, Fit, GroupFits, Map, Sweep, Titles
from ..notes import WIDE_GAP, interval_notes
from ..zones import Zone
from .checks import Checks
from .groups import GroupCounts, informative_groups, sampled_tiles_km2
from .model import FEWEST_POSITIVE, C, Counts, GamOptions
from .restraint import Restraint

_MOST_LEVERAGE = 0.9
_MOST_EDF_PER_POSITIVE = 0.8
"""With more degrees of freedom for each count above zero, residuals say little of the error."""


@dataclass(frozen=True)
class GamEstimator(Estimator):
    options: GamOptions = field(default_factory=GamOptions)
    covariates: Sequence[Covariate] = ()

    name = "gam"

    @staticmethod
    def titles() -> Titles:
        return Titles(tr("GAM"), tr("GAM"), tr("GAM density"), tr("GAM error"))

    @classmethod
    def usual(cls, covariates: Sequence[Covariate]) -> GamEstimator:
        return cls(covariates=covariates)

    def fit(self, survey: Survey, progress: Progress = silent) -> GamFit:
        counts = Counts.of(survey, self.covariates, self.options)
        model, notes = Model.of(counts, progress)
        return GamFit.of(self, survey, model, model.counts, notes=counts.predictors.notes + notes)

    def fit_groups(self, surveys: Mapping[str, Survey], progress: Progress = silent) -> GroupFits:
        """One model, with a level and a surface for each group that has any eggs."""
        joint = informative_groups(surveys, self.options)
        if len(joint) < 2:
            return super().fit_groups(surveys, progress)
        counts = GroupCounts.of_groups(joint, self.covariates, self.options)
        model, notes = Model.of(counts, part(progress, 0, 0.95))
        others = {name: x for name, x in surveys.items() if name not in joint}
        alone = replace(self, covariates=()).fit_groups(others, part(progress, 0.95, 1))
        fits = {
            name: GamFit.of(self, joint[name], model, *model.counts.part(name))
            for name in counts.groups.own
        }
        failures = {**alone.failures, **counts.groups.failures}
        return GroupFits({**alone.fits, **fits}, failures, list(fits), counts.groups.notes + notes)


@dataclass(frozen=True, eq=False)
class Model(Generic[C]):
    """It has no `gam` and no `checks` if no station has eggs or, for presence, all have."""

    counts: C
    gam: Gam | None = None
    checks: Checks | None = None

    @classmethod
    def of(cls, counts: C, progress: Progress) -> tuple[Model[C], Notes]:
        terms, notes = counts.terms()
        counts = counts.for_terms(terms)
        if counts.informative:
            gam = counts.fit(terms, part(progress, 0, 0.8))
            checks = Checks.of(gam, counts, part(progress, 0.8, 1))
            return cls(counts, gam, checks), (*notes, *counts.notes, *gam.notes, *checks.notes)
        text = tr("Every station in the GAM has eggs, so their probability is 1 everywhere.")
        return cls(counts), notes + (warning("all_present", text),) * bool(counts.response[0])


@dataclass(frozen=True, eq=False)
class GamFit(Fit):
    """One surface over all strata. `tile_total` rests on all the stations that were given.

    The survey's stations are these `rows` of a `gam` that may have other groups too. Each stands
    for its `water_km2`, and its eggs would be `to_reference` times as many with the gear and on
    the day that are mapped.
    """

    counts: Counts
    gam: Gam | None
    checks: Checks | None
    restraint: Restraint
    tile_total: float
    rows: Integers
    water_km2: Floats
    to_reference: Floats

    by_stratum = False

    @classmethod
    def of(
        cls,
        estimator: Estimator,
        survey: Survey,
        model: Model,
        counts: Counts,
        rows: Integers | None = None,
        notes: Notes = (),
    ) -> GamFit:
        """Without `rows`, the model is of this survey alone."""
        used, gam, options = survey.take(counts.predictors.usable), model.gam, counts.options
        water_km2 = used.tiles.area_km2 if rows is None else sampled_tiles_km2(used)
        rows = np.arange(len(used.eggs)) if rows is None else rows
        restraint, ratio = Restraint(), np.ones(len(rows))
        if gam is not None and not options.is_presence:
            link = (gam.chosen.solution.eta - gam.problem.offset)[rows]
            if held := counts.predictors.held:
                ratio = np.exp(
                    gam.design({**take(gam.data, rows), **held}) @ gam.coefficients - link
                )
            density, weights = used.density * ratio, water_km2 / ratio
            if options.restrain and weights @ density:
                mean = float(np.average(density, weights=weights))
                restraint = Restraint.of(np.exp(link) * ratio, weights, mean, float(density.max()))
        has_eggs = survey.tiles.area_km2 @ (survey.eggs > 0)
        tile_total = float(has_eggs) if options.is_presence else survey.tile_total
        found = gam, model.checks, restraint, tile_total, rows, water_km2, ratio
        return cls(estimator, used, counts.predictors, notes, counts, *found)

    @property
    def options(self) -> GamOptions:
        return self.counts.options

    @property
    def is_probability(self) -> bool:
        return self.options.is_presence

    @property
    def observed(self) -> Floats:
        return self.counts.response if self.is_probability else self.survey.density

    def locate(
        self, xy: Floats, table: Table | None = None, progress: Progress = silent
    ) -> Located:
        return self.counts.predictors.at(xy, table, clamp=self.options.clamp, progress=progress)

    def sweep(self, stratum: int, xy: Floats, data: Data, progress: Progress) -> Sweep:
        """At effort 1, in blocks and in one pass."""
        estimate, se = np.full(len(xy), self.counts.response[0]), np.zeros(len(xy))
        if (gam := self.gam) is None:
            return Sweep(estimate, se, np.empty(0))
        gradient, capped = np.zeros(len(gam.coefficients)), 0
        for rows, design in gam.design_blocks(data, progress):
            link = gam.link_of(design)
            if self.is_probability:
                mean, slope = gam.family.mean(link.estimate), gam.family.mean_slope(link.estimate)
            else:
                mean, held = self.restraint.apply(link.estimate, link.se)
                slope, capped = mean, capped + int(held.sum())
            estimate[rows], se[rows] = mean, slope * link.se
            gradient += slope @ design / len(xy)
        return Sweep(estimate, se, gradient, capped)

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        """A raw fit's variance is gᵀVg, with g the mean's gradient and V the posterior covariance.

        Draws from that posterior would agree where there are eggs, but explode where there are
        none, because the log of a density near zero is so uncertain.
        """
        value = zone.cell_mean()
        if (gam := self.gam) is None:
            return Estimate(value, 0, value, value)
        if self.restraint != Restraint() and self._weights(zone) @ self.survey.eggs > 0:
            return self._calibrated_mean(gam, zone, value)
        se = math.sqrt(max(float(zone.gradient @ gam.covariance @ zone.gradient), 0))
        mean = Estimate.lognormal(value, se, gam.residual_df)
        return replace(mean, high=min(mean.high, 1)) if self.is_probability else mean

    def _calibrated_mean(self, gam: Gam, zone: Zone, value: float) -> Estimate:
        """It is the stations' mean times the ratio of the map's mean to that of the fit at them.

        The first errs by the tile-weighted residuals, each widened for its leverage. The ratio
        errs by the posterior, the more so where the map fills gaps or extrapolates.
        """
        weights, density = self._weights(zone), self.survey.density
        eta = (gam.chosen.solution.eta - gam.problem.offset)[self.rows]
        fitted = self.restraint.apply(eta + np.log(self.to_reference))[0] / self.to_reference
        errors = (density - fitted) / np.sqrt(1 - gam.leverage[self.rows].clip(0, _MOST_LEVERAGE))
        at_stations = weights * fitted / (weights @ fitted) @ gam.problem.x[self.rows]
        gradient = zone.gradient / value - at_stations
        mean, sampling = float(weights @ density), float(np.linalg.norm(weights * errors))
        se = math.hypot(
            sampling, mean * math.sqrt(max(float(gradient @ gam.covariance @ gradient), 0))
        )
        scaled = errors * np.linalg.norm(weights) / (sampling or 1)
        return weighted_mean(density, weights, se, scaled).estimate.times(value / mean)

    def sweep_notes(self, xy: Floats, capped: int) -> Iterator[Note]:
        return self.restraint.notes(capped, len(xy))

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        if self.gam is None or self.is_probability:
            return
        weights, positive = self._weights(mapped.whole.zone), np.count_nonzero(self.survey.eggs)
        yield from interval_notes(effective_n(self.survey.density, weights), {})
        if self.gam.leverage[self.rows].sum() > _MOST_EDF_PER_POSITIVE * positive > FEWEST_POSITIVE:
            text = tr(
                "The GAM passes through almost every count, so its 95% interval is too narrow."
            )
            advice = tr("Use REML, or a smaller basis.")
            yield warning("gam_interpolates", text).advising(SPACE_K=advice)

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        """The tiles as they would be with the gear and on the day that are mapped."""
        eggs = self.water_km2 * self.survey.density
        ratio = float(eggs @ self.to_reference / eggs.sum()) if eggs.any() else 1
        return self.tile_total * ratio, WIDE_GAP

    def residuals(self) -> Features:
        """The stations that were used, with their expected counts and residuals."""
        if self.gam is None or self.checks is None:
            exact = self.counts.response
            return self.survey.stations.features(fitted=exact, residual=np.zeros_like(exact))
        fitted, residual = self.gam.fitted[self.rows], self.checks.residuals[self.rows]
        return self.survey.stations.features(fitted=fitted, residual=residual)

    def _weights(self, zone: Zone) -> Floats:
        weights = zone.member * self.water_km2
        return weights / weights.sum()
