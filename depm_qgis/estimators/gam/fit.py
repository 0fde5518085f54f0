"""The GAM as an estimator: eggs ~ offset(ln effort) + s(position) + Σ s(covariate)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats
from ...base.estimate import Estimate
from ...base.notes import Note, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import tr
from ...stats.gam.model import Gam
from ...stats.gam.terms import Data
from ...survey.layers import Features
from ...survey.survey import Survey
from ..covariates.predictors import Located
from ..covariates.sources import Covariate
from ..interface import Estimator, Fit, Map, Sweep, Titles
from ..notes import WIDE_GAP
from ..zones import Zone
from .checks import Checks
from .model import Counts, GamOptions
from .total import Restraint, allow_for_misfit, interval_notes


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
        options, counts = self.options, Counts.of(survey, self.covariates, self.options)
        terms, notes = counts.terms()
        counts, used = counts.for_terms(terms), survey.take(counts.predictors.usable)
        gam, checks, restraint = None, None, Restraint()
        if counts.informative:
            gam = counts.fit(terms, part(progress, 0, 0.8))
            checks = Checks.of(gam, used.stations.xy, part(progress, 0.8, 1))
            notes += (*counts.notes, *gam.notes, *checks.notes)
            if options.restrain and not options.is_presence:
                restraint = Restraint.of(gam)
        elif counts.response[0]:
            text = tr("Every station in the GAM has eggs, so their probability is 1 everywhere.")
            notes += (warning("all_present", text),)
        has_eggs = survey.tiles.area_km2 @ (survey.eggs > 0)
        tile_total = float(has_eggs) if options.is_presence else survey.tile_total
        notes = counts.predictors.notes + notes
        return GamFit(
            self, used, counts.predictors, notes, counts, gam, checks, restraint, tile_total
        )


@dataclass(frozen=True, eq=False)
class GamFit(Fit):
    """One surface over all strata. `tile_total` rests on all the stations that were given.

    There is no `gam`, and there are no `checks`, if no station has eggs (or, for presence, all).
    """

    counts: Counts
    gam: Gam | None
    checks: Checks | None
    restraint: Restraint
    tile_total: float

    by_stratum = False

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
            estimate[rows], slope, held = self.restraint.response(gam, link)
            se[rows] = slope * link.se
            gradient += slope @ design / len(xy)
            capped += int(held.sum())
        return Sweep(estimate, se, gradient, capped)

    def mean_of(self, zone: Zone, progress: Progress) -> Estimate:
        """Its variance is gᵀVg, with g its gradient and V the coefficients' posterior covariance.

        Draws from that posterior would agree where there are eggs, but explode where there are
        none, because the log of a density near zero is so uncertain.
        """
        value = zone.cell_mean()
        if (gam := self.gam) is None:
            return Estimate(value, 0, value, value)
        se = math.sqrt(max(float(zone.gradient @ gam.covariance @ zone.gradient), 0))
        mean = Estimate.lognormal(value, se, gam.residual_df)
        return allow_for_misfit(mean, gam, self._raising(zone), self.restraint.factor)

    def sweep_notes(self, xy: Floats, capped: int) -> Iterator[Note]:
        return self.restraint.notes(capped, len(xy))

    def map_notes(self, mapped: Map) -> Iterator[Note]:
        raising = self._raising(mapped.whole.zone)
        if self.gam is not None and raising @ self.survey.eggs > 0:
            yield from interval_notes(self.gam, raising, self.restraint.factor)

    def yardstick(self, mapped: Map) -> tuple[float, float]:
        return self.tile_total, WIDE_GAP

    def residuals(self) -> Features:
        """The stations that were used, with their expected counts and residuals."""
        if self.gam is None or self.checks is None:
            exact = self.counts.response
            return self.survey.stations.features(fitted=exact, residual=np.zeros_like(exact))
        return self.survey.stations.features(fitted=self.gam.fitted, residual=self.checks.residuals)

    def _raising(self, zone: Zone) -> Floats:
        """What each observation is multiplied by in the zone's tile-weighted mean."""
        weights = zone.member * self.survey.tiles.area_km2
        return weights / weights.sum() / (1 if self.is_probability else self.survey.effort_m2)
