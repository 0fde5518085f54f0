"""From single fish to the means of their hauls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Integers, Mask
from ..base.notes import Notes, serious
from ..base.text import tr
from ..io.fish.fish import Fish
from ..io.fish.hauls import HaulSamples, read_fractions, require_hydrated
from .curves import Curve, extrapolation, fecundity_warnings, fit_curves, predicted
from .options import AdultOptions
from .pooling import HaulMeans
from .spawning import Criterion, DayCounts, usable_criteria


@dataclass(frozen=True, eq=False)
class Samples:
    """Each haul's means. `counts` holds the females by day for each criterion that can be had."""

    weight_g: HaulMeans
    sex_ratio: HaulMeans
    fecundity: HaulMeans
    counts: Mapping[Criterion, DayCounts]
    given_fraction: HaulMeans


@dataclass(frozen=True, eq=False)
class Averaged:
    """Haul means, and the regressions behind them if they were made from single fish."""

    samples: Samples
    notes: Notes
    hydration: Sequence[Curve] = ()
    fecundity: Sequence[Curve] = ()

    def fit_variance(self, fish: Mask) -> float:
        """g′Σg: what the fecundity regressions add to the variance of F among these fish."""
        gradients = [c.fit.gradient(c.gonad_free_g[fish[c.applied]]) for c in self.fecundity]
        count = max(sum(gradient.shape[1] for gradient in gradients), 1)
        means = (gradient.sum(axis=1) / count for gradient in gradients)
        return float(
            sum(g @ c.fit.covariance @ g for g, c in zip(means, self.fecundity, strict=True))
        )


def average_hauls(given: HaulSamples) -> Averaged:
    """From a table that holds the means already."""
    weight, sex_ratio, fecundity, fraction = (HaulMeans.of(*pair) for pair in given.means)
    counts = dict.fromkeys(usable_criteria(given.recorded), DayCounts(*given.females))
    return Averaged(Samples(weight, sex_ratio, fecundity, counts, fraction), ())


def average_fish(
    fish: Fish, haul: Integers, hauls: int, sample: Fish, options: AdultOptions
) -> Averaged:
    """`sample` holds the females whose batches were counted, who need not be among `fish`."""
    weight, hydration, of_weight = _correct_hydration(fish)
    batch, fecundity, of_batch = _batches(fish, sample, options)
    corrected = np.where(np.isnan(weight), fish.weight_g, weight)
    fraction = read_fractions(fish.records, "spawning_fraction")
    samples = Samples(
        weight_g=HaulMeans.over(np.where(fish.mature, weight, np.nan), haul, hauls),
        sex_ratio=_sex_ratio(fish, corrected, haul, hauls, options.subsample_g),
        fecundity=HaulMeans.over(batch, haul, hauls),
        counts=_count_days(fish, haul, hauls),
        given_fraction=HaulMeans.over(np.where(fish.mature, fraction, np.nan), haul, hauls),
    )
    notes = (*_missing_data(fish, corrected), *of_weight, *of_batch)
    return Averaged(samples, notes, hydration, fecundity)


def _missing_data(fish: Fish, weight_g: Floats) -> Notes:
    text = tr("Fish without a total weight are left out of the mean weight and the sex ratio.")
    notes = fish.warn_of(
        "fish_without_weight", (fish.female | fish.male) & np.isnan(weight_g), text
    )
    text = tr(
        "Mature females whose follicles were not examined are left out of the spawning fraction. "
        "FOLLICLE_CODES says which cells mean that."
    )
    notes += fish.warn_of("follicles_not_read", fish.mature & ~fish.examined, text)
    if "mature" not in fish.records and "ovary" not in fish.records:
        text = tr(
            "No field tells mature from immature fish, so every female is taken to be mature. "
            "Immature ones would lower the spawning fraction, and so raise the biomass."
        )
        notes += (serious("maturity_assumed", text),)
    return notes


def _correct_hydration(fish: Fish) -> tuple[Floats, list[Curve], Notes]:
    """A hydrated female weighs as others of her gonad-free weight (Santander et al., Eq. 4)."""
    applied = fish.hydrating & np.isfinite(fish.gonad_free_g)
    ordinary = np.where(fish.mature & ~fish.hydrating, fish.weight_g, np.nan)
    curves, notes = fit_curves(fish, applied, fish, ordinary, "linear", tr("Hydration"))
    text = tr(
        "Hydrated females without a gonad-free weight cannot be corrected. They are left out of "
        "the mean weight, and count in the sex ratio as they were weighed."
    )
    weight = np.where(fish.hydrating, predicted(curves, len(applied)), fish.weight_g)
    return (
        weight,
        curves,
        (*notes, *fish.warn_of("hydration_not_corrected", fish.hydrating & ~applied, text)),
    )


def _batches(fish: Fish, sample: Fish, options: AdultOptions) -> tuple[Floats, list[Curve], Notes]:
    """The batch of every mature female, from the regression on those that were counted."""
    applied = fish.mature & np.isfinite(fish.gonad_free_g)
    if not np.isfinite(sample.batch).any():
        return np.full(len(applied), np.nan), [], ()
    if not applied.any() and np.isfinite(fish.batch[fish.mature]).all():
        return fish.batch, [], ()  # Every female already has her own.
    if not applied.any():
        meaning = tr("the gonad-free weight, from which batch fecundity is predicted")
        fish.records.require("gonad_free_weight", meaning)
    subject = tr("Batch fecundity")
    curves, notes = fit_curves(fish, applied, sample, sample.batch, options.regression, subject)
    for curve in curves:
        notes += (*fecundity_warnings(curve.title, curve.fit, curve.hauls), *extrapolation(curve))
    batch = predicted(curves, len(applied))
    text = tr("Mature females without a gonad-free weight are left out of the mean fecundity.")
    notes += fish.warn_of("no_gonad_free_weight", fish.mature & ~applied, text)
    text = tr("The fecundity line gives small females no eggs or fewer, and they count as 0.")
    advice = tr("The log-link model (REGRESSION) avoids that.")
    floored = (
        x.advising(REGRESSION=advice) for x in fish.warn_of("fecundity_floored", batch <= 0, text)
    )
    return np.maximum(batch, 0), curves, (*notes, *floored)


def _sex_ratio(
    fish: Fish, weight_g: Floats, haul: Integers, hauls: int, subsample_g: float | None
) -> HaulMeans:
    """Female weight over total weight, with immature fish."""
    has_males = np.isfinite(weight_g[fish.male]).any()
    if "sex_ratio" in fish.records and not has_males:
        given = HaulMeans.over(read_fractions(fish.records, "sex_ratio"), haul, hauls)
        return HaulMeans.of(given.values, np.ones(hauls))
    if not has_males:
        return HaulMeans.unknown(hauls)
    weight = np.where(fish.female | fish.male, np.nan_to_num(weight_g), 0)
    if subsample_g:
        order = np.argsort(haul, kind="stable")
        before = np.cumsum(weight[order]) - weight[order]
        before -= before[np.searchsorted(haul[order], haul[order])]
        weight[order] = np.clip(subsample_g - before, 0, weight[order])
    females = np.bincount(haul, weight * fish.female, hauls)
    return HaulMeans.ratio(females, np.bincount(haul, weight, hauls))


def _count_days(fish: Fish, haul: Integers, hauls: int) -> dict[Criterion, DayCounts]:
    """A female with two signs takes the first of tonight, day 1, day 2 and tomorrow."""

    def count(females: Mask) -> Floats:
        return np.bincount(haul[females & fish.examined], minlength=hauls).astype(float)

    def classed(tonight: Mask, day_1: Mask, day_2: Mask) -> DayCounts:
        day_1, day_2 = day_1 & ~tonight, day_2 & ~tonight & ~day_1
        tomorrow = fish.shows("migratory") & ~(tonight | day_1 | day_2)
        return DayCounts(*map(count, (fish.mature, tomorrow, tonight, day_1, day_2)))

    hydrated, first, last = (
        fish.shows("hydrated", "day 0"),
        *map(fish.shows, ("stage 1", "stage 7")),
    )
    day_1 = fish.shows("day 1", "stage 2", "stage 3", "stage 4")
    day_2 = fish.shows("day 2", "stage 5", "stage 6")
    records = fish.records
    shown = {
        "migratory": fish.shows("migratory").any(),
        "hydrated": "ovary" in records or hydrated.any(),
        "day1": "follicles" in records or fish.has_follicles.any(),
        "day2": "follicles" in records or day_2.any(),
    }
    recorded = {role for role in shown if shown[role] or role in records}
    require_hydrated(records, recorded)
    usable = usable_criteria(recorded)
    usual, widest = (
        classed(hydrated | first, day_1, day_2),
        classed(hydrated, day_1 | first, day_2 | last),
    )
    return {criterion: widest if criterion == "criterion_1" else usual for criterion in usable}


def less_formalin(samples: Samples, fraction: float) -> Samples:
    """Only W changes: fecundity was regressed on the weights as preserved."""
    weight = samples.weight_g
    return replace(samples, weight_g=HaulMeans(weight.values * (1 - fraction), weight.sizes))
