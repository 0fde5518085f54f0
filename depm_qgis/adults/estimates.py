"""The adult parameters of one stratum and year, from the means of its hauls."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.notes import Note, Notes, warning
from ..base.text import listing, number, percent, tr
from ..io.fish.hauls import Group
from .averaging import Samples
from .options import AdultOptions
from .parameters import Parameters, group_title, labels
from .pooling import HaulMeans, covariance
from .spawning import Criterion, DayTest, compare_days


@dataclass(frozen=True, eq=False)
class StratumEstimate:
    """`means` holds W, R, F and S for the chosen `hauls`; `criteria` holds S by every criterion."""

    parameters: Parameters
    hauls: Mask
    means: tuple[HaulMeans, ...]
    criterion: Criterion | None
    criteria: Mapping[Criterion, Estimate]
    days: DayTest | None
    notes: Notes


def pool_stratum(
    group: Group, hauls: Mask, samples: Samples, options: AdultOptions, fit_variance: float = 0.0
) -> StratumEstimate:
    """`fit_variance` is what the fecundity regression would add to the variance of F."""
    counts = {criterion: days.take(hauls) for criterion, days in samples.counts.items()}
    fractions = {criterion: days.fractions(criterion) for criterion, days in counts.items()}
    days = compare_days(counts["criterion_4"]) if "criterion_4" in counts else None
    criterion, notes = _choose(group_title(*group), options.criterion, list(counts), days)
    means = (
        *(part.take(hauls) for part in (samples.weight_g, samples.sex_ratio, samples.fecundity)),
        samples.given_fraction.take(hauls) if criterion is None else fractions[criterion],
    )
    matrix = covariance(means)
    matrix[2, 2] += fit_variance * options.regression_error
    if options.independent_days and criterion == "criterion_4" and matrix[3, 3] > 0:
        matrix = _with_se(matrix, 3, counts[criterion].days_apart().se)
    used = int(np.any([part.sampled for part in means], axis=0).sum())
    values = np.array([part.mean for part in means])
    parameters = Parameters(values, matrix, year=group[0], stratum=group[1], hauls=used)
    criteria = {name: fraction.estimate for name, fraction in fractions.items()}
    notes += tuple(_warnings(parameters, means))
    notes += () if options.regression_error else _left_out(parameters, fit_variance)
    return StratumEstimate(parameters, hauls, means, criterion, criteria, days, notes)


def _with_se(matrix: Floats, i: int, se: float) -> Floats:
    """Another standard error for one parameter, with the same correlations."""
    scale = np.ones(len(matrix))
    scale[i] = se / math.sqrt(matrix[i, i])
    return matrix * np.outer(scale, scale)


def _choose(
    title: str, wanted: Criterion | None, usable: list[Criterion], days: DayTest | None
) -> tuple[Criterion | None, Notes]:
    if wanted is not None and wanted not in usable:
        raise InputError(
            tr(
                "The adults lack a class of female that this criterion counts. Every criterion "
                "needs the hydrated females and the follicles of day 1; criteria 1 to 4 also "
                "need day 2; and criteria 1 and 2 also need migratory nuclei."
            )
        )
    if days is None:
        return (usable[0] if usable else None), ()
    if not days.differ or wanted == "day_1":
        return wanted or "criterion_4", ()
    words = {
        "group": title,
        "first": number(days.day_1.value, 3),
        "second": number(days.day_2.value, 3),
        "p": number(days.p, 2),
    }
    if wanted is None:
        text = tr(
            "{group}: the follicles of day 1 ({first}) and day 2 ({second}) differ (p = {p}), so "
            "the spawning fraction rests on day 1 alone.",
            **words,
        )
    else:
        text = tr(
            "{group}: the follicles of day 1 ({first}) and day 2 ({second}) differ (p = {p}), "
            "yet the chosen criterion counts both. Consider day 1 alone.",
            **words,
        )
    return wanted or "day_1", (warning("follicle_days_differ", text),)


def _left_out(parameters: Parameters, fit_variance: float) -> Notes:
    if not (cv := parameters.dsf.cv) >= 0 or not fit_variance:
        return ()
    whole = math.hypot(cv, math.sqrt(fit_variance) / parameters["fecundity"].value)
    text = tr(
        "{group}: the error of the fecundity regression is left out. It would raise the "
        "CV of the daily specific fecundity from {cv} to {whole}.",
        group=parameters.title,
        cv=percent(cv),
        whole=percent(whole),
    )
    note = warning("regression_error_left_out", text, only_if=whole > 1.2 * cv)
    return (note.advising(REGRESSION_ERROR=tr("REGRESSION_ERROR includes it.")),)


def _warnings(parameters: Parameters, means: tuple[HaulMeans, ...]) -> Iterator[Note]:
    titled = dict(zip(labels().values(), means, strict=True))
    if absent := [title for title, part in titled.items() if part.count == 0]:
        text = tr(
            "{group}: the fields or the fish that these need are lacking, so they are left "
            "empty: {parameters}.",
            group=parameters.title,
            parameters=listing(absent),
        )
        yield warning("parameters_lacking", text)
    if single := [title for title, part in titled.items() if part.count == 1]:
        text = tr(
            "{group}: a single haul gives no variance, so these have no CV: {parameters}.",
            group=parameters.title,
            parameters=listing(single),
        )
        yield warning("single_haul", text)
    if zero := [title for title, part in titled.items() if part.mean == 0]:
        text = tr(
            "{group}: no biomass can be had, because these are 0: {parameters}.",
            group=parameters.title,
            parameters=listing(zero),
        )
        yield warning("parameters_zero", text)
