"""Ogives with a random intercept and slope for each group (Payá 2020, chapter 1).

logit p = (B0 + u0) + (B1 + u1)(l − l̄), with (u0, u1) ~ N(0, Σ).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.notes import Notes
from ...base.progress import Progress, silent
from ...base.table import Table
from ...io.reproduction.maturity import LengthClasses
from . import checks
from .laplace import fit_mixed_logistic
from .ogive import Flag, Ogive

Effects = Literal["correlated", "independent", "intercept"]
ALL_GROUPS = "all"

_FREE = {
    "correlated": np.tri(2, dtype=bool),
    "independent": np.eye(2, dtype=bool),
    "intercept": np.diag([True, False]),
}


@dataclass(frozen=True, eq=False)
class Maturity:
    classes: LengthClasses
    overall: Ogive
    """That of the typical group: all groups count alike, whatever their samples."""
    groups: tuple[Ogive, ...]
    """Empty where there is only one group."""
    spread: Floats
    """The covariance between groups of the intercept, at the mean length, and the slope."""
    log_likelihood: float
    aic: float
    notes: Notes

    @property
    def intercept_sd(self) -> float:
        return math.sqrt(self.spread[0, 0])

    @property
    def slope_sd(self) -> float:
        return math.sqrt(self.spread[1, 1])

    @property
    def correlation(self) -> float:
        """Of the groups' intercepts and slopes. NaN if either does not vary."""
        varies = self.intercept_sd > 1e-3 and self.slope_sd > 1e-3 * self.overall.slope.value
        return self.spread[0, 1] / (self.intercept_sd * self.slope_sd) if varies else math.nan

    def table(self) -> Table:
        """A row for all groups together, and then one for each."""
        classes, keys = self.classes, self.classes.keys
        ogives = (self.overall, *self.groups)
        count = len(ogives)
        examined, mature = (
            np.rint([x.sum(), *np.bincount(classes.group, x)][:count]).astype(int)
            for x in (classes.examined, classes.mature)
        )
        columns = {
            field: [None, *keys[field]] if self.groups else keys[field] for field in keys.fields
        }
        return Table(columns, np.arange(count)).plus(
            group=[ALL_GROUPS, *classes.names][:count],
            fish=examined,
            mature=mature,
            l50=[ogive.l50.value for ogive in ogives],
            se=[ogive.l50.se for ogive in ogives],
            low=[ogive.l50.low for ogive in ogives],
            high=[ogive.l50.high for ogive in ogives],
            range=[ogive.range.value for ogive in ogives],
            range_se=[ogive.range.se for ogive in ogives],
            slope=[ogive.slope.value if ogive.has_l50 else None for ogive in ogives],
            flag=[ogive.flag or "" for ogive in ogives],
        )


def fit_maturity(
    classes: LengthClasses, effects: Effects = "correlated", progress: Progress = silent
) -> Maturity:
    """The overall ogive and each group's. One group gives a plain logistic fit."""
    count = len(classes.keys)
    members = np.split(np.arange(len(classes.group)), np.flatnonzero(np.diff(classes.group)) + 1)
    faults = [_separation(classes, rows) for rows in members]
    if all(faults):
        raise checks.without_overlap(classes, faults)
    centre = float(np.average(classes.length, weights=classes.examined))
    sd = math.sqrt(np.average((classes.length - centre) ** 2, weights=classes.examined))
    design = np.column_stack([np.ones(len(classes.length)), (classes.length - centre) / sd])
    free = _FREE[effects] & (count > 1)
    fit = fit_mixed_logistic(
        design, classes.mature, classes.examined, classes.group, free, progress
    )
    unscale = np.array([1, 1 / sd])
    squared = np.outer(unscale, unscale)

    df = count - 1 if count > 1 else math.inf
    overall = Ogive(centre, fit.fixed * unscale, fit.fixed_covariance * squared, df)
    overall = _flagged(overall, classes.length, None)
    if not overall.has_l50:
        raise checks.not_rising()
    groups = tuple(
        _flagged(Ogive(centre, b * unscale, v * squared), classes.length[rows], fault)
        for b, v, rows, fault in zip(
            fit.by_group, fit.group_covariance, members, faults, strict=True
        )
        if count > 1
    )
    notes = (
        *classes.notes,
        *checks.overall_notes(classes, overall),
        *(checks.spread_notes(fit, free, count) if groups else ()),
        *(checks.group_notes(classes.names, groups) if groups else ()),
    )
    return Maturity(
        classes, overall, groups, fit.spread * squared, fit.log_likelihood, fit.aic, notes
    )


def _separation(classes: LengthClasses, rows: Integers) -> Flag | None:
    """Why these classes alone can give no L50, if the cause lies in their lengths."""
    lengths, mature = classes.length[rows], classes.mature[rows]
    grown, young = lengths[mature > 0], lengths[mature < classes.examined[rows]]
    if not (len(grown) and len(young)) or young.max() <= grown.min():
        return "no_overlap"
    return "not_rising" if grown.max() <= young.min() else None


def _flagged(ogive: Ogive, lengths: Floats, fault: Flag | None) -> Ogive:
    if fault or ogive.slope.value <= 1e-6 / np.ptp(lengths):
        return replace(ogive, flag=fault or "not_rising")
    if ogive.slope.low <= 0:
        return replace(ogive, flag="weak_slope")
    inside = lengths.min() <= ogive.l50.value <= lengths.max()
    return ogive if inside else replace(ogive, flag="extrapolated")
