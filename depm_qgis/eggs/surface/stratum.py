"""One stratum's part of the production surface."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import FitError
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, blocks, part, tracked
from ...base.text import listing, percent, tr
from ...base.units import M2_PER_KM2
from ...estimators.covariates.predictors import Predictors
from ...estimators.gam.model import Counts, GamOptions
from ...stats.gam.terms import Smooth, Term, take
from ...survey.strata import Stratum
from ..ageing.cohorts import Cohorts
from ..ageing.tows import StagedTows
from ..production.adjustment import RatioAdjustment
from ..production.bootstrap import Bootstrap
from ..production.decay import Mortality, unsupported_z
from ..production.methods import NoEggsOfAge
from ..production.stratum_fit import mortality_warnings, no_production, sample_warnings
from ..production.summary import NOTHING, UNKNOWN, Production
from ..production.uncertainty import StandardErrors
from .calibration import Calibration, Designs
from .model import AGE, CohortGam, CohortModel

METHOD = "gam_surface"
_CELLS_FOR_ERRORS = 20_000


@dataclass(frozen=True, eq=False)
class StratumSurface:
    """`fitted` is None where no egg could be used. `factor` is what the surface was scaled by."""

    production: Production
    fitted: CohortGam | None
    factor: float
    tile_mean: float
    notes: Notes


@dataclass(frozen=True, eq=False)
class SurfaceFitter:
    """`data` has the model's variables at every tow, filled in where a tow lacks one."""

    tows: StagedTows
    aged: Callable[[float], Cohorts]
    predictors: Predictors
    data: dict[str, Floats]
    mortality_terms: Sequence[Smooth]
    options: GamOptions
    mortality: Mortality
    bootstrap: Bootstrap | None

    def fit(
        self, stratum: Stratum, cells: dict[str, Floats], progress: Progress
    ) -> tuple[StratumSurface, Floats]:
        """The fit, and rows of P0, its SE and Z at the stratum's `cells`."""
        note = no_production()
        try:
            if stratum.spawning.any():
                return self._fit(stratum, cells, progress)
        except NoEggsOfAge as error:
            note = error.note
        except FitError as error:
            raise FitError(stratum.about(str(error))) from None
        areas = stratum.spawning_area_km2, stratum.area_km2
        nothing = Production(stratum.name, METHOD, NOTHING, UNKNOWN, *areas)
        maps = np.repeat([[0], [0], [math.nan]], _count(cells), axis=1)
        return StratumSurface(nothing, None, 1.0, 0.0, stratum.named([note])), maps

    def _fit(
        self, stratum: Stratum, cells: dict[str, Floats], progress: Progress
    ) -> tuple[StratumSurface, Floats]:
        rows = stratum.member & self.tows.aged & self.predictors.usable
        weight, density = stratum.member * stratum.tile_km2, self.tows.density
        adjustment = RatioAdjustment.of(weight, density, rows)
        positive = int(np.sum(rows & (density > 0)))
        if positive < 3 and not self.mortality.is_fixed:
            raise unsupported_z()
        # A stratum too small to hold a cell's centre is summed over its tows.
        points = cells if _count(cells) else take(self.data, np.flatnonzero(stratum.member))
        some = take(points, slice(None, None, math.ceil(_count(points) / _CELLS_FOR_ERRORS)))
        fitted, designs, z_sd, notes = self._stable_fit(rows, weight, some, part(progress, 0, 0.3))
        calibration = Calibration.of(fitted, *designs, weight, density)
        se, of_errors = self._standard_errors(
            stratum, fitted, calibration, designs, z_sd, part(progress, 0.3, 0.9)
        )
        maps, capped = _maps(fitted, calibration, cells, z_sd, part(progress, 0.9, 1))
        mean = float(maps[0].mean()) if _count(cells) else calibration.mean
        total, z = se.total(mean * stratum.area_km2 * M2_PER_KM2), se.z(calibration.z)
        areas, cv = (stratum.spawning_area_km2, stratum.area_km2), calibration.posterior_cv
        production = Production(stratum.name, METHOD, total, z, *areas, model_cv=cv)
        notes += (
            *fitted.gam.notes,
            *calibration.restraint.notes(capped, maps.shape[1], adjustment.factor),
            *adjustment.notes,
            *of_errors,
            *([] if self.mortality.is_fixed else mortality_warnings(z)),
            *sample_warnings(positive, weight * density),
            *_map_warnings(maps, z.value),
        )
        factor, tile_mean = calibration.restraint.factor, calibration.tile_mean
        return StratumSurface(production, fitted, factor, tile_mean, stratum.named(notes)), maps

    def _stable_fit(
        self, rows: Mask, weight: Floats, cells: dict[str, Floats], progress: Progress
    ) -> tuple[CohortGam, tuple[Designs, Designs], float, Notes]:
        """The GAM without any covariate that makes it run away, its designs, and a held Z's SD.

        A covariate that position explains can have a huge effect which that of position cancels
        at the tows, but not between or beyond them.
        """
        tows = self.tows
        counts = Counts(self.predictors, tows.count[rows], tows.effort_m2[rows], self.options)
        terms, notes = counts.terms()
        fitted, z_sd = self._fitted(terms, rows, part(progress, 0, 0.6))
        designs = self._designs(fitted, cells, part(progress, 0.6, 0.6))
        runs_away = Calibration.of(fitted, *designs, weight, tows.density).runs_away
        if runs_away and self.options.restrain and (redundant := fitted.redundant()):
            kept = [term for term in terms if term not in redundant]
            fitted, z_sd = self._fitted(kept, rows, part(progress, 0.6, 1))
            designs = self._designs(fitted, cells, part(progress, 1, 1))
            text = tr(
                "These covariates follow almost exactly from position and made the map unstable, "
                "so they were left out: {names}.",
                names=listing(term.names[0] for term in redundant),
            )
            notes += (warning("covariates_follow_position", text),)
        return fitted, designs, z_sd, notes

    def _designs(
        self, fitted: CohortGam, cells: dict[str, Floats], progress: Progress
    ) -> tuple[Designs, Designs]:
        at_tows, at_cells = map(fitted.designs, tracked([self.data, cells], progress))
        return at_tows, at_cells

    def _fitted(
        self, terms: Sequence[Term], rows: Mask, progress: Progress
    ) -> tuple[CohortGam, float]:
        given, terms = self.mortality, [*terms, *self.mortality_terms]
        fixed_z = given.z if given.is_fixed else None
        model = CohortModel(self.aged, self.data, rows, terms, self.options, fixed_z)
        fitted = model.fit(progress)
        if not given.is_prior:
            return fitted, given.sd
        # The prior and the survey's own estimate, both normal, give the Z to hold.
        own = fitted.gam.slope(AGE).se ** -2
        precision = own + given.precision
        z = (own * fitted.z + given.precision * (given.z or 0)) / precision
        return replace(model, fixed_z=z).fit(progress), precision**-0.5

    def _standard_errors(
        self,
        stratum: Stratum,
        fitted: CohortGam,
        calibration: Calibration,
        designs: tuple[Designs, Designs],
        z_sd: float,
        progress: Progress,
    ) -> tuple[StandardErrors, list[Note]]:
        xy, density = self.tows.survey.stations.xy, self.tows.density
        se = calibration.standard_errors(fitted, stratum, xy, z_sd)
        if self.bootstrap is None:
            return se, []

        def estimate(times_drawn: Integers) -> tuple[float, float]:
            again = fitted.model.refit(fitted, times_drawn.astype(float))
            drawn = Calibration.of(again, *designs, stratum.tile_km2 * times_drawn, density)
            return drawn.mean, drawn.z

        keys = np.column_stack([density, xy])
        variances, notes = self.bootstrap.variances(stratum.member, keys, estimate, progress)
        return StandardErrors.of(variances + calibration.outside(z_sd), se.df), notes


def _count(data: dict[str, Floats]) -> int:
    return len(next(iter(data.values())))


def _maps(
    fitted: CohortGam,
    calibration: Calibration,
    cells: dict[str, Floats],
    z_sd: float,
    progress: Progress,
) -> tuple[Floats, int]:
    """Rows of P0, its SE and Z, and how many cells were capped."""
    maps, capped = np.empty((3, _count(cells))), 0
    for rows in blocks(maps.shape[1], 4096, progress):
        newborn, by_age = fitted.designs(take(cells, rows))
        link = fitted.gam.link_of(newborn)
        p0, held = calibration.restraint.apply(link.estimate, link.se)
        capped += int(held.sum())
        log_se = np.sqrt(link.se**2 + calibration.outside(z_sd)[0])
        maps[:, rows] = p0, p0 * log_se, fitted.mortality(by_age)
    return maps, capped


def _map_warnings(maps: Floats, mean_z: float) -> Iterator[Note]:
    p0, _, z = maps
    if mean_z >= 0 and (z < 0).any():
        text = tr(
            "Mortality Z is negative, which cannot be, in cells that hold {share} of the "
            "production. Try a constant Z.",
            share=percent(float(p0[z < 0].sum() / p0.sum())),
        )
        yield warning("z_negative_in_places", text)
