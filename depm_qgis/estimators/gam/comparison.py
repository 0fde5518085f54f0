"""Which covariates earn their place in a survey's GAM."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent, steps
from ...base.table import Table
from ...base.text import tr
from ...stats.families import Presence, QuasiPoisson
from ...stats.gam.model import Gam
from ...stats.gam.terms import Smooth
from ...stats.gam.validation import held_out
from ...survey.survey import Survey
from ..covariates.sources import Covariate
from ..folds import spatial_blocks
from .model import FEWEST_POSITIVE, Counts, GamOptions
from .restraint import HEADROOM

MAX_COVARIATES = 10


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has a row for each candidate, best first. `folds` numbers each station's."""

    survey: Survey
    options: GamOptions
    folds: Integers
    by_transect: bool
    table: Table
    chosen: str
    notes: Notes


def compare_models(
    survey: Survey,
    covariates: Sequence[Covariate],
    options: GamOptions | None = None,
    fold_count: int = 5,
    progress: Progress = silent,
) -> Comparison:
    """Fit position with each set of covariates to the same stations, and rank by held-out loss.

    The loss is the Poisson deviance (binomial for presence), which is the same ruler whatever
    shape each model estimates. The chosen model is the smallest within one standard error of the
    best, that error being of the paired differences between blocks (after Breiman et al. 1984).
    """
    options = options or GamOptions()
    check_limit(len(covariates), MAX_COVARIATES, tr("covariates"), tr("Compare fewer at a time."))
    counts = Counts.of(survey, covariates, options)
    survey = survey.take(counts.predictors.usable)
    blocks, by_transect = spatial_blocks(survey, fold_count)
    folds = blocks % fold_count
    terms, notes = counts.terms()
    if counts.informative < 2 * FEWEST_POSITIVE or len(set(folds[counts.eggs > 0])) < 2:
        raise FitError(
            tr(
                "Too few stations, in too few parts of the survey, have eggs (or, for presence, "
                "lack them) to compare models."
            )
        )
    candidates = [[terms[0], *others] for others in _subsets(terms[1:])]
    rows, losses = [], []
    for candidate, step in steps(candidates, progress):
        fit = counts.fit(candidate, part(step, 0, 0.2))
        notes += fit.notes
        rows.append(_describe(candidate, fit))
        losses.append(_held_out_loss(counts, fit, folds, part(step, 0.2, 1)))
    table, chosen = _ranked(rows, np.array(losses), blocks)
    notes += (*counts.notes, _verdict(chosen, len(candidates)))
    return Comparison(
        survey, options, folds, by_transect, table, chosen, counts.predictors.notes + notes
    )


def _subsets(terms: Sequence[Smooth]) -> list[tuple[Smooth, ...]]:
    """Smallest first: none, each alone, all but each, and all. For three, that is every set."""
    sizes = {size for size in (0, 1, len(terms) - 1, len(terms)) if size >= 0}
    return [subset for size in sorted(sizes) for subset in combinations(terms, size)]


def _describe(terms: Sequence[Smooth], fit: Gam) -> dict[str, object]:
    return {
        "model": " + ".join(["position", *(term.names[0] for term in terms[1:])]),
        "covariates": len(terms) - 1,
        "edf": fit.edf,
        "deviance_explained": fit.deviance_explained,
        "gcv": fit.gcv,
        "aic": fit.aic,
    }


def _held_out_loss(counts: Counts, fit: Gam, folds: Integers, progress: Progress) -> Floats:
    eta = held_out(fit, folds, progress)
    if counts.options.is_presence:
        return Presence().deviance(counts.response, eta)
    highest = math.log(HEADROOM * np.max(counts.eggs / counts.effort_m2))
    return QuasiPoisson().deviance(counts.eggs, np.minimum(eta, highest + counts.offset))


def _ranked(rows: list[dict[str, object]], losses: Floats, blocks: Integers) -> tuple[Table, str]:
    means, block = losses.mean(axis=1), np.unique(blocks, return_inverse=True)[1]
    excess = losses - losses[np.argmin(means)]
    sums = np.array([np.bincount(block, row - row.mean()) for row in excess])
    se = np.sqrt(sums.shape[1]) * sums.std(axis=1, ddof=1) / len(block)
    table = Table.from_rows(rows)
    adequate = np.flatnonzero(means - means.min() <= se)
    chosen = min(adequate, key=lambda i: (table["covariates"][i], means[i]))
    order = np.argsort(means, kind="stable")
    table = table.plus(
        held_out_deviance=means,
        held_out_excess=means - means.min(),
        held_out_excess_se=se,
        rank=1 + np.argsort(order),
        chosen=(np.arange(len(rows)) == chosen).astype(int),
    )
    return table.take(order), str(rows[chosen]["model"])


def _verdict(chosen: str, candidates: int) -> Note:
    if candidates == 1:
        return warning(
            "no_covariate", tr("There is no covariate to use, so position is the only model.")
        )
    text = tr(
        "The simplest model that predicts within one standard error of the best is: {model}.",
        model=chosen,
    )
    return info("chosen_model", text)
