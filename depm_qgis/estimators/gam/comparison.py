"""Which covariates earn their place in a survey's GAM."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.limits import check_limit
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent, steps
from ...base.table import Table
from ...base.text import listing, tr
from ...stats.families import Presence, QuasiPoisson
from ...stats.gam.model import Gam
from ...stats.gam.terms import Term
from ...stats.gam.validation import held_out
from ...survey.stations import Stations
from ...survey.survey import Survey
from ..covariates.sources import Covariate
from ..folds import spatial_blocks
from .groups import GroupCounts, informative_groups
from .model import FEWEST_POSITIVE, Counts, GamOptions
from .restraint import HEADROOM

MAX_COVARIATES = 10

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has a row for each candidate, best first. `folds` numbers each station's."""

    stations: Stations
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
    """Fit position with each set of covariates to the same stations, and rank the fits."""
    options = options or GamOptions()
    check_covariate_count(covariates)
    counts = Counts.of(survey, covariates, options)
    survey = survey.take(counts.predictors.usable)
    return _compare(counts, *spatial_blocks(survey, fold_count), fold_count, progress)


def compare_group_models(
    surveys: Mapping[str, Survey],
    covariates: Sequence[Covariate],
    options: GamOptions,
    fold_count: int = 5,
    progress: Progress = silent,
) -> Comparison:
    """As `compare_models`, for one model of several surveys. A fold has a part of each."""
    check_covariate_count(covariates)
    if len(joint := informative_groups(surveys, options)) < 2:
        raise too_few_to_compare()
    counts = GroupCounts.of_groups(joint, covariates, options)
    used = (joint[name].take(own.usable) for name, own in counts.groups.own.items())
    blocks, by_transect = zip(*(spatial_blocks(x, fold_count) for x in used), strict=True)
    step = fold_count * (1 + max(x.max() for x in blocks))
    apart = np.concatenate(blocks) + step * counts.groups.group
    found = _compare(counts, apart, all(by_transect), fold_count, progress)
    left_out = [name for name in surveys if name not in counts.groups.own]
    text = tr(
        "These groups cannot inform the covariates' curves, and were left out: {groups}.",
        groups=listing(left_out, 20),
    )
    return replace(found, notes=found.notes + (warning("groups_left_out", text),) * bool(left_out))


def _compare(
    counts: Counts, blocks: Integers, by_transect: bool, fold_count: int, progress: Progress
) -> Comparison:
    folds = blocks % fold_count
    terms, notes = counts.terms()
    if counts.informative < 2 * FEWEST_POSITIVE or len(set(folds[counts.eggs > 0])) < 2:
        raise too_few_to_compare()
    labels = {covariate.label for covariate in counts.predictors.covariates}
    position = [term for term in terms if term.names[0] not in labels]
    candidates = subsets(terms[len(position) :])
    rows, losses = [], []
    for candidate, step in steps(candidates, progress):
        fit = counts.fit([*position, *candidate], part(step, 0, 0.2))
        notes += fit.notes
        rows.append(_describe(candidate, fit))
        losses.append(_held_out_loss(counts, fit, folds, part(step, 0.2, 1)))
    table, chosen = rank_models(rows, np.array(losses), blocks)
    notes += (*counts.notes, verdict(chosen, len(candidates)))
    return Comparison(
        counts.predictors.stations,
        counts.options,
        folds,
        by_transect,
        table,
        chosen,
        counts.predictors.notes + notes,
    )


def check_covariate_count(covariates: Sequence[Covariate]) -> None:
    check_limit(len(covariates), MAX_COVARIATES, tr("covariates"), tr("Compare fewer at a time."))


def too_few_to_compare() -> FitError:
    return FitError(
        tr(
            "Too few stations, in too few parts of the survey, have eggs (or, for presence, "
            "lack them) to compare models."
        )
    )


def subsets(terms: Sequence[T]) -> list[tuple[T, ...]]:
    """Smallest first: none, each alone, all but each, and all. For three, that is every set."""
    sizes = {size for size in (0, 1, len(terms) - 1, len(terms)) if size >= 0}
    return [subset for size in sorted(sizes) for subset in combinations(terms, size)]


def _describe(covariates: Sequence[Term], fit: Gam) -> dict[str, object]:
    return {
        "model": " + ".join(["position", *(term.names[0] for term in covariates)]),
        "covariates": len(covariates),
        "edf": fit.edf,
        "deviance_explained": fit.deviance_explained,
        "gcv": fit.gcv,
        "aic": fit.aic,
    }


def _held_out_loss(counts: Counts, fit: Gam, folds: Integers, progress: Progress) -> Floats:
    eta = held_out(fit, folds, progress)
    if counts.options.is_presence:
        return Presence().deviance(counts.response, eta)
    return poisson_loss(counts.eggs, counts.effort_m2, eta)


def poisson_loss(eggs: Floats, effort_m2: Floats, eta: Floats) -> Floats:
    """The deviance of log predictions, capped as on a map. It is one ruler for every family."""
    highest = HEADROOM * np.max(eggs / effort_m2)
    return QuasiPoisson().deviance(eggs, np.minimum(eta, np.log(highest * effort_m2)))


def rank_models(
    rows: list[dict[str, object]], losses: Floats, blocks: Integers
) -> tuple[Table, str]:
    """The table, best first, and the smallest model within one standard error of the best.

    That error is of the paired differences between blocks (after Breiman et al. 1984).
    """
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


def verdict(chosen: str, candidates: int) -> Note:
    if candidates == 1:
        return warning(
            "no_covariate", tr("There is no covariate to use, so position is the only model.")
        )
    text = tr(
        "The simplest model that predicts within one standard error of the best is: {model}.",
        model=chosen,
    )
    return info("chosen_model", text)
