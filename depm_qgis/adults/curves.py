"""A regression for each stratum, applied to its females."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Mask
from ..base.errors import FitError
from ..base.notes import Note, Notes, info, warning
from ..base.text import listing, number, percent, tr
from ..io.fish.fields import AdultRecords
from ..io.fish.fish import Fish
from ..io.fish.groups import TOTAL
from ..io.fish.hauls import Group
from .parameters import group_title
from .regression import FEWEST_FISH, Form, Regression, can_regress, regress

FEWEST_FOR_STRATUM = 15
"""A stratum with fewer females to fit takes the regression of its whole year."""

NARROW_RATIO = 1.6
"""Heaviest over lightest female, below which the slope is poorly known."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A regression, the group that it was fitted to, and the females that it is applied to."""

    group: Group
    fit: Regression
    hauls: int | None
    applied: Mask
    gonad_free_g: Floats

    @property
    def title(self) -> str:
        return group_title(*self.group)


def fit_curves(
    fish: Fish, applied: Mask, sample: Fish, observed: Floats, form: Form, subject: str
) -> tuple[list[Curve], Notes]:
    """Regress `observed` (NaN for those not to be used) on the sample's gonad-free weight."""
    years, strata = fish.records.years, fish.records.strata
    sample_years, sample_strata = sample.records.years, sample.records.strata
    usable = np.isfinite(observed) & np.isfinite(sample.gonad_free_g)
    sources: dict[Group, tuple[Mask, Mask]] = {}
    borrowers = []
    for year, stratum in dict.fromkeys(zip(years[applied], strata[applied], strict=True)):
        females = applied & (years == np.array(year)) & (strata == stratum)
        same_year = year is not None and "year" in sample.records
        rows = usable & (sample_years == year) if same_year else usable
        own = rows & (sample_strata == stratum)
        if stratum != TOTAL and can_regress(sample.gonad_free_g[own], FEWEST_FOR_STRATUM):
            rows = own
        elif stratum != TOTAL:
            borrowers.append(group_title(year, stratum))
            stratum = TOTAL
        earlier = sources.get((year, stratum), (rows, females))[1]
        sources[year, stratum] = rows, earlier | females
    curves = [
        Curve(
            group,
            fit=_fit(group, sample, observed, rows, form, subject),
            hauls=_count_hauls(sample.records, rows),
            applied=females,
            gonad_free_g=fish.gonad_free_g[females],
        )
        for group, (rows, females) in sources.items()
    ]
    text = tr(
        "{subject}: these strata have fewer than {fewest} females of their own to fit, so they "
        "take the regression of all strata together: {strata}.",
        subject=subject,
        fewest=FEWEST_FOR_STRATUM,
        strata=listing(sorted(borrowers)),
    )
    return sorted(curves, key=lambda curve: curve.group), (
        info("regression_pooled", text),
    ) if borrowers else ()


def _fit(
    group: Group, sample: Fish, observed: Floats, rows: Mask, form: Form, subject: str
) -> Regression:
    if not can_regress(sample.gonad_free_g[rows]):
        raise FitError(
            tr(
                "{group}. {subject}: the regression needs at least {fewest} females of different "
                "gonad-free weights, and {count} can be used.",
                group=group_title(*group),
                subject=subject,
                fewest=FEWEST_FISH,
                count=int(rows.sum()),
            )
        )
    return regress(sample.gonad_free_g[rows], observed[rows], form)


def _count_hauls(records: AdultRecords, rows: Mask) -> int | None:
    keys = zip(records.years[rows], records.strata[rows], records.hauls[rows], strict=True)
    return len(set(keys)) if "haul" in records else None


def predicted(curves: list[Curve], fish: int) -> Floats:
    """Each female's value by her own curve, and NaN for the rest."""
    values = np.full(fish, np.nan)
    for curve in curves:
        values[curve.applied] = curve.fit.predict(curve.gonad_free_g)
    return values


def fecundity_warnings(title: str, fit: Regression, hauls: int | None) -> Iterator[Note]:
    """The causes of poor fits in Claramunt et al. (2007): few hauls, or fish of one size."""
    lightest, heaviest = fit.range_g
    if (hauls is not None and hauls <= 2) or len(fit.weight_g) < FEWEST_FOR_STRATUM:
        yield warning(
            "few_counted_females",
            tr(
                "{group}: batch fecundity rests on few females ({females}) or hauls ({hauls}), "
                "and may not stand for the stock.",
                group=title,
                females=len(fit.weight_g),
                hauls="–" if hauls is None else hauls,
            ),
        )
    if heaviest < NARROW_RATIO * lightest:
        yield warning(
            "narrow_weight_range",
            tr(
                "{group}: the females whose batches were counted span only {low} to {high} g, "
                "which is a narrow range for a regression.",
                group=title,
                low=number(lightest, 3),
                high=number(heaviest, 3),
            ),
        )
    if not fit.slope.low > 0:
        yield warning(
            "fecundity_not_rising",
            tr("{group}: batch fecundity does not clearly rise with weight.", group=title),
        )


def extrapolation(curve: Curve) -> Notes:
    weights, (lightest, heaviest) = curve.gonad_free_g, curve.fit.range_g
    share = np.mean((weights < lightest) | (weights > heaviest))
    text = tr(
        "{group}: fecundity is extrapolated for {share} of the mature females, who lie outside "
        "the {low} to {high} g of the regression.",
        group=curve.title,
        share=percent(float(share)),
        low=number(lightest, 3),
        high=number(heaviest, 3),
    )
    return (warning("fecundity_extrapolated", text, only_if=bool(share > 0.1)),) if share else ()
