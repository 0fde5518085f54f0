"""Which covariates earn their place in the GAM of egg production (Claramunt et al. 2007)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.notes import Note, warning
from ...base.progress import Progress, part, silent, steps
from ...base.text import tr
from ...estimators.covariates.predictors import Predictors
from ...estimators.covariates.sources import Covariate
from ...estimators.folds import spatial_blocks
from ...estimators.gam.comparison import (
    Comparison,
    check_covariate_count,
    poisson_loss,
    rank_models,
    subsets,
    too_few_to_compare,
    verdict,
)
from ...estimators.gam.model import FEWEST_POSITIVE
from ...stats.gam.validation import held_out
from ...survey.grid import Grid, Surface
from ..ageing.tows import StagedTows
from .mapping import ProductionSurface, SurfaceOptions, fit_surface, mortality_terms
from .model import CohortGam


@dataclass(frozen=True, eq=False)
class ProductionComparison(Comparison):
    """`surfaces` has each candidate's map by its name, simplest first."""

    surfaces: Mapping[str, ProductionSurface]

    @property
    def covariates(self) -> dict[Covariate, Surface]:
        return {c: x for surface in self.surfaces.values() for c, x in surface.covariates.items()}

    @property
    def mapped_p0(self) -> Floats:
        """The cells of all maps, from which they take the same colours."""
        return np.concatenate([surface.estimate.values for surface in self.surfaces.values()])


def compare_surfaces(
    tows: StagedTows,
    grid: Grid,
    covariates: Sequence[Covariate],
    options: SurfaceOptions | None = None,
    fold_count: int = 5,
    progress: Progress = silent,
) -> ProductionComparison:
    """Map P0 with each set of covariates from the same tows, and rank by held-out loss.

    All are scored on the cohorts of the first, since ageing depends a little on each model's Z.
    """
    options = options or SurfaceOptions()
    check_covariate_count(covariates)
    predictors = Predictors.of(tows.survey.stations, covariates, options.gam.shore)
    mortality_terms(predictors, options)  # A Z that cannot vary is refused before the work.
    blocks, by_transect = spatial_blocks(tows.survey, fold_count)
    folds, candidates = blocks % fold_count, list(_candidates(predictors, options))
    surfaces: dict[str, ProductionSurface] = {}
    z_by_stratum: dict[int, float] = {}
    rows, losses, notes = [], [], []
    for (terms, variables, settings), step in steps(candidates, progress):
        name = " + ".join(["position", *terms])
        try:
            surface = fit_surface(tows, grid, variables, settings, part(step, 0, 0.3))
            z_by_stratum = z_by_stratum or _comparable_strata(surface, folds)
            fits = [
                fit.model.aged_with(fit, z_by_stratum[i])
                for i, stratum in enumerate(surface.strata)
                if i in z_by_stratum and (fit := stratum.fitted)
            ]
            losses.append(_held_out_loss(fits, folds, part(step, 0.3, 1)))
        except FitError as error:
            if not surfaces:
                raise
            text = tr("Model “{model}” is left out. {cause}", model=name, cause=error)
            notes.append(warning("candidate_left_out", text))
            continue
        surfaces[name] = surface
        rows.append({"model": name, "covariates": len(terms), **_describe(surface, fits)})
    scored = np.unique(np.concatenate([fit.cohorts.tow for fit in fits]))
    table, chosen = rank_models(rows, np.array(losses)[:, scored], blocks[scored])
    notes += [
        verdict(chosen, len(candidates)),
        *_unscored_strata(surfaces[chosen], z_by_stratum),
        *surfaces[chosen].notes,
        *_warnings_of_rivals(surfaces, chosen),
    ]
    stations = tows.survey.stations.take(np.isin(np.arange(len(folds)), scored))
    return ProductionComparison(
        stations, options.gam, folds[scored], by_transect, table, chosen, tuple(notes), surfaces
    )


def _candidates(
    predictors: Predictors, options: SurfaceOptions
) -> Iterator[tuple[list[str], Predictors, SurfaceOptions]]:
    """Each set of covariates with one Z; and again with a varying Z, if it has that covariate."""
    for some in subsets(predictors.covariates):
        fewer, terms = replace(predictors, covariates=some), [c.name for c in some]
        yield terms, fewer, replace(options, z_covariate=None)
        if options.z_covariate in terms:
            yield [*terms, f"Z({options.z_covariate})"], fewer, options


def _comparable_strata(surface: ProductionSurface, folds: Integers) -> dict[int, float]:
    """The Z of each stratum that has eggs enough to be fitted without any one fold."""
    found = {}
    for i, stratum in enumerate(surface.strata):
        if (fit := stratum.fitted) is not None:
            positive = np.unique(fit.cohorts.tow[fit.cohorts.eggs > 0])
            if len(positive) >= 2 * FEWEST_POSITIVE and len(set(folds[positive])) > 1:
                found[i] = fit.z
    if not found:
        raise too_few_to_compare()
    return found


def _held_out_loss(fits: Sequence[CohortGam], folds: Integers, progress: Progress) -> Floats:
    """Of each tow, whose cohorts are held out together."""
    loss = np.zeros(len(folds))
    for fit, step in steps(fits, progress):
        cohorts = fit.cohorts
        eta = held_out(fit.gam, folds[cohorts.tow], step)
        np.add.at(loss, cohorts.tow, poisson_loss(cohorts.eggs, cohorts.effort_m2, eta))
    return loss


def _describe(surface: ProductionSurface, fits: Sequence[CohortGam]) -> dict[str, object]:
    """The strata's GAMs taken as one model."""
    gams, whole = [fit.gam for fit in fits], surface.whole
    count, edf = sum(len(gam.problem.y) for gam in gams), sum(gam.edf for gam in gams)
    deviance = sum(gam.deviance for gam in gams)
    null = sum(gam.deviance / (1 - gam.deviance_explained) for gam in gams)
    return {
        "edf": edf,
        "deviance_explained": 1 - deviance / null,
        "gcv": count * deviance / max(count - edf, 1) ** 2,
        "aic": sum(gam.aic for gam in gams),
        "z": whole.z.value,
        "z_se": whole.z.se,
        "total": whole.total.value,
        "cv": whole.total.cv,
        "low": whole.total.low,
        "high": whole.total.high,
        "extrapolated_share": surface.extrapolation.total_share,
    }


def _unscored_strata(surface: ProductionSurface, scored: Mapping[int, float]) -> Iterator[Note]:
    text = tr(
        "Too few stations have eggs to compare models here. The stratum counts in the maps and "
        "totals, but not in the choice."
    )
    for i, stratum in enumerate(surface.tows.survey.strata):
        if i not in scored and surface.strata[i].fitted:
            yield from stratum.named([warning("stratum_not_compared", text)])


def _warnings_of_rivals(surfaces: Mapping[str, ProductionSurface], chosen: str) -> Iterator[Note]:
    """Those of a kind that the chosen model does not have."""
    said = {note.code for note in surfaces[chosen].notes if note.is_warning}
    for name, surface in surfaces.items():
        for note in surface.notes:
            if note.is_warning and note.code not in said:
                text = tr("Model “{model}”: {text}", model=name, text=note.message)
                yield replace(note, message=text)
