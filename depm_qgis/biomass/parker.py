"""Spawning biomass by Parker's equation, B = P / (R F S / W), for strata and their sum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..adults.parameters import Parameters, group_title, labels
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.estimate import Estimate, critical_value
from ..base.notes import Note, Notes, info, serious, warning
from ..base.table import Table
from ..base.text import listing, number, tr
from ..io.fish.groups import TOTAL
from ..io.fish.results import FORMAT_VERSION, NAMES
from .matching import match_strata

TONNES_PER_G = 1e-6
SOURCES = ("production", *NAMES, "covariances")
"""What the variance of biomass is made of."""

FEW_HAULS = 10
USUAL_EGGS_PER_G = (10, 5000)
"""Batch fecundity per gram of female. Hake, anchovy and sardine all lie well inside."""


@dataclass(frozen=True, eq=False)
class Biomass:
    """One stratum, or the sum. `variances` holds the t² that each of `SOURCES` adds."""

    stratum: str
    tonnes: Estimate
    eggs_per_day: float
    variances: Mapping[str, float]

    @property
    def dsf(self) -> float:
        """Eggs per gram of fish per day."""
        return TONNES_PER_G * self.eggs_per_day / self.tonnes.value if self.tonnes.value else np.nan

    @property
    def two_cv_limits(self) -> tuple[float, float]:
        """B (1 ± 2 CV), not below zero, which repeats the ±57% of Santander et al. (1984)."""
        value, reach = self.tonnes.value, 2 * self.tonnes.se
        return float(np.maximum(value - reach, 0)), value + reach

    @property
    def shares(self) -> dict[str, float]:
        """Each source's share of the variance. That of the covariances is usually negative."""
        whole = sum(self.variances.values())
        return {
            name: part / whole if whole > 0 else np.nan for name, part in self.variances.items()
        }


@dataclass(frozen=True, eq=False)
class SurveyBiomass:
    """`strata` is empty for a survey without strata. `adults` holds the parameters as used."""

    total: Biomass
    strata: tuple[Biomass, ...]
    adults: tuple[Parameters, ...]
    year: int | None
    notes: Notes

    def table(self) -> Table:
        return Table.from_rows(self._row(part) for part in (*self.strata, self.total))

    def _row(self, part: Biomass) -> dict[str, Any]:
        tonnes = part.tonnes
        return {
            "format_version": FORMAT_VERSION,
            "year": self.year,
            "stratum": part.stratum,
            "biomass_t": tonnes.value,
            "se": tonnes.se,
            "cv": tonnes.cv,
            "low": tonnes.low,
            "high": tonnes.high,
            "low_2cv": part.two_cv_limits[0],
            "high_2cv": part.two_cv_limits[1],
            "eggs_per_day": part.eggs_per_day,
            "dsf": part.dsf,
            **{f"share_{name}": share for name, share in part.shares.items()},
        }


def spawning_biomass(
    production: Mapping[str, Estimate],
    adults: Sequence[Parameters] = (),
    *,
    fixed: Mapping[str, Estimate] | None = None,
    year: int | None = None,
    pool_adults: bool = False,
    covariances: bool = True,
) -> SurveyBiomass:
    """Biomass from each stratum's eggs per day (the one key is "" without strata).

    `fixed` gives parameters by name that hold in every stratum, in place of those in `adults`.
    The CV is that of the delta method (Santander et al. 1984, Eqs 15–16). They took the
    covariances as zero; estimating them, and the log-normal interval, are our own. The error of
    whatever strata share is counted once, on the sum of their biomasses.
    """
    fixed = fixed or {}
    for stratum, eggs in production.items():
        if not 0 <= eggs.value < math.inf or eggs.se < 0:
            title = group_title(None, stratum or TOTAL)
            raise InputError(
                tr("{group}: the egg production and its CV must be zero or more.", group=title)
            )
    spawning = {stratum: eggs.value > 0 for stratum, eggs in production.items()}
    matched, year, notes = match_strata(spawning, adults, year, pool_adults)
    used = {row: _adjusted(row, fixed, covariances) for row in matched.values()}
    for parameters in used.values():
        _check(parameters)
        notes += tuple(_warnings(parameters))
    parts = {name: (production[name], used[row]) for name, row in matched.items()}
    strata = [
        _sum(name, [parts[name]] if name in parts else [], fixed) for name in production if name
    ]
    total = _sum(TOTAL, list(parts.values()), fixed)
    notes += tuple(_remarks(total, spawning, fixed if adults else {}))
    return SurveyBiomass(total, tuple(strata), tuple(used.values()), year, notes)


def _adjusted(row: Parameters, fixed: Mapping[str, Estimate], covariances: bool) -> Parameters:
    values = row.values.copy()
    covariance = row.covariance.copy() if covariances else np.diag(np.diag(row.covariance))
    for name, estimate in fixed.items():
        i = NAMES.index(name)
        covariance[i] = covariance[:, i] = 0
        values[i], covariance[i, i] = estimate.value, estimate.se**2
    return replace(row, values=values, covariance=covariance)


def _check(row: Parameters) -> None:
    for (name, label), value in zip(labels().items(), row.values, strict=True):
        words = {"group": row.title, "parameter": label, "value": number(value)}
        if math.isnan(value):
            raise InputError(
                tr(
                    "{group}: there is no value for “{parameter}”. Add the fields that it needs "
                    "to the adult samples, or give it to “Spawning biomass” as a number.",
                    **words,
                )
            )
        if value <= 0:
            raise InputError(
                tr(
                    "{group}: “{parameter}” is {value}, so the adults cannot have spawned these "
                    "eggs and the biomass is undefined. Pool the hauls of several strata, or "
                    "give “Spawning biomass” a value from other surveys.",
                    **words,
                )
            )
        if value > 1 and name in ("sex_ratio", "spawning_fraction"):
            raise InputError(
                tr("{group}: “{parameter}” is {value}. Give a fraction: 0.15 for 15%.", **words)
            )
    if row.variance_terms.sum() < -1e-9:
        text = tr("{group}: the covariances give a negative variance. Check them.", group=row.title)
        raise InputError(text)


def _warnings(row: Parameters) -> Iterator[Note]:
    eggs_per_g = row["fecundity"].value / row["weight_g"].value
    if not USUAL_EGGS_PER_G[0] <= eggs_per_g <= USUAL_EGGS_PER_G[1]:
        text = tr(
            "{group}: a batch of {eggs} eggs per gram of female is implausible. Check that "
            "weights are in grams and fecundities in eggs.",
            group=row.title,
            eggs=number(eggs_per_g),
        )
        yield serious("implausible_fecundity", text)
    if row.hauls is not None and 1 < row.hauls < FEW_HAULS:
        text = tr(
            "{group}: with only {count} {count:haul|hauls} the adults' variance is poorly known, "
            "and the interval of biomass may be too narrow.",
            group=row.title,
            count=row.hauls,
        )
        yield warning("few_hauls", text)


def _sum(
    stratum: str, parts: Sequence[tuple[Estimate, Parameters]], fixed: Mapping[str, Estimate]
) -> Biomass:
    if not parts:
        return Biomass(stratum, Estimate(0.0, 0.0, 0.0, 0.0), 0.0, dict.fromkeys(SOURCES, 0.0))
    tonnes = np.array([TONNES_PER_G * eggs.value / row.dsf.value for eggs, row in parts])
    value = float(tonnes.sum())
    terms = np.zeros((4, 4))
    for shared in dict.fromkeys(row for _, row in parts):
        terms += tonnes[[row is shared for _, row in parts]].sum() ** 2 * shared.variance_terms
    own = dict(zip(NAMES, np.diag(terms).tolist(), strict=True))
    own |= {name: (value * estimate.cv) ** 2 for name, estimate in fixed.items()}
    own["covariances"] = float(2 * np.triu(terms, 1).sum())
    of_eggs = tonnes**2 @ np.array([_egg_cv2(eggs) for eggs, _ in parts])
    middle, below, above = np.sqrt(np.maximum(of_eggs + sum(own.values()), 0)).tolist()
    low, high = Estimate.lognormal(value, below).low, Estimate.lognormal(value, above).high
    variances = {"production": float(of_eggs[0]), **own}
    eggs_per_day = float(sum(eggs.value for eggs, _ in parts))
    return Biomass(stratum, Estimate(value, middle, low, high), eggs_per_day, variances)


def _egg_cv2(eggs: Estimate) -> Floats:
    """CV², then the CV² that a log-normal needs to reach the lower and the upper limit.

    The width and skew of a bootstrap interval thus carry over to biomass.
    """
    if not 0 < eggs.low <= eggs.value <= eggs.high:
        return np.full(3, eggs.cv**2)
    sigma = np.log(np.array([eggs.low, eggs.high]) / eggs.value) / critical_value()
    return np.array([eggs.cv**2, *np.expm1(np.minimum(sigma**2, 100))])


def _remarks(
    total: Biomass, spawning: Mapping[str, bool], fixed: Mapping[str, Estimate]
) -> Iterator[Note]:
    titles = {"production": tr("Egg production"), **labels()}
    if empty := [group_title(None, name or TOTAL) for name, has in spawning.items() if not has]:
        text = tr(
            "No eggs were found, so the spawning biomass is 0, in: {strata}. Fish that were not "
            "spawning are not counted.",
            strata=listing(empty),
        )
        yield warning("no_eggs_no_biomass", text)
    if unknown := [title for name, title in titles.items() if math.isnan(total.variances[name])]:
        text = tr(
            "Biomass has no CV and no interval, because these have none: {parameters}. A "
            "variance needs two hauls or more, or a CV given with the number.",
            parameters=listing(unknown),
        )
        yield warning("biomass_without_cv", text)
    if fixed:
        text = tr(
            "These were given as numbers, which hold in every stratum and have no covariances: "
            "{parameters}.",
            parameters=listing(titles[name] for name in fixed),
        )
        yield info("parameters_fixed", text)
