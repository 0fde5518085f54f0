"""All the incubation models that an experiment supports, as a species to age eggs with."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...base.errors import FitError, InputError
from ...base.notes import Note, Notes, info, serious, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ...io.eggs.experiment import Experiment
from .age_smooth import fit_age_smooth
from .development import LoCurve, MeanAges, StageCurve
from .lo_fit import CurveFit, fit_combined, fit_per_stage, fit_spread
from .multinomial_fit import MultinomialFit, fit_multinomial, simulate_incubation
from .species import Peak, Species

MultinomialSource = Literal["auto", "observed", "simulated", "none"]


@dataclass(frozen=True)
class IncubationOptions:
    """`multinomial` says what that model is fitted to; "auto" simulates unless all was observed."""

    name: str = ""
    lo_form: Literal["combined", "per_stage"] = "combined"
    multinomial: MultinomialSource = "auto"
    peak: Peak | None = None
    seed: int = 1


@dataclass(frozen=True, eq=False)
class Incubation:
    """`coefficients` has the `model`, `stage`, `term`, `estimate` and `se` of every fit."""

    species: Species
    coefficients: Table
    notes: Notes


def fit_incubation(experiment: Experiment, options: IncubationOptions | None = None) -> Incubation:
    options, ages = options or IncubationOptions(), MeanAges.of(experiment)
    combined, per_stage, spread = fit_combined(ages), fit_per_stage(ages), fit_spread(ages)
    species = Species(
        name=options.name or tr("Own experiment"),
        stages=experiment.stages,
        temperature_range_c=(float(ages.temperature_c.min()), float(ages.temperature_c.max())),
        lo=combined.curve,
        spread=spread.curve if spread else _spread_from_gaps(experiment, combined.curve),
        mean_ages=ages,
        lo_per_stage=tuple(StageCurve(s, f.curve.a, f.curve.b) for s, f in per_stage.items()),
        lo_form=options.lo_form,
        peak=options.peak,
    )
    multinomial, notes = _multinomial(experiment, species, options)
    species = replace(species, multinomial=multinomial.model if multinomial else None)
    smooth = fit_age_smooth(ages)
    rows = [
        *_curve_rows("lo_combined", None, combined),
        *(row for s, fit in per_stage.items() for row in _curve_rows("lo_per_stage", s, fit)),
        *_curve_rows("spread", None, spread),
        _row("gam", None, "edf", smooth.edf),
        _row("gam", None, "residual_se_h", math.sqrt(smooth.scale)),
        *_multinomial_rows(multinomial),
    ]
    notes += tuple(_warnings(species, has_spread=spread is not None))
    return Incubation(species, Table.from_rows(rows), experiment.notes + notes)


def _spread_from_gaps(experiment: Experiment, curve: LoCurve) -> LoCurve:
    """Ages spread evenly over a stage have an SD of its length / √12."""
    length_at_0_c = float(curve.hours(experiment.stages, 0)) / experiment.stages
    return LoCurve(length_at_0_c / math.sqrt(12), curve.b, 0.0, 0.0)


def _multinomial(
    experiment: Experiment, species: Species, options: IncubationOptions
) -> tuple[MultinomialFit | None, Notes]:
    if options.multinomial == "none":
        return None, ()
    if options.multinomial != "simulated" and experiment.is_whole:
        text = tr("The multinomial model was fitted to the experiment's own counts.")
        return fit_multinomial(experiment), (info("observed_incubation", text),)
    if options.multinomial == "observed":
        raise InputError(
            tr(
                "A multinomial model of the observed eggs needs counts by age of every stage, and "
                "of hatched eggs. Fit it to simulated incubation instead (MULTINOMIAL)."
            )
        )
    last, hatched = species.lo.hours([species.stages, species.stages + 1], 15.0)
    if not hatched > last:
        raise FitError(
            tr(
                "Lo's curve does not rise from the last stage to hatching, so incubation cannot be "
                "simulated. Check the ages and the number of stages (STAGE_COUNT)."
            )
        )
    temperatures = species.mean_ages.temperature_c
    eggs = simulate_incubation(
        species.stages, temperatures, species.lo, species.spread, options.seed
    )
    text = tr(
        "The multinomial model was fitted to incubation simulated from Lo's combined curve. The "
        "stages that the experiment did not see, and hatching, are extrapolated."
    )
    return fit_multinomial(eggs, simulated=True), (warning("simulated_incubation", text),)


def _warnings(species: Species, *, has_spread: bool) -> Iterator[Note]:
    every = range(1, species.stages + 1)
    if unseen := [stage for stage in every if stage not in species.mean_ages.stage]:
        text = tr(
            "The experiment did not see these stages, so their ages are extrapolated: {stages}.",
            stages=listing(unseen),
        )
        yield warning("stages_unseen", text)
    lacking = sorted(set(every) - {curve.stage for curve in species.lo_per_stage})
    if lacking and species.lo_form == "per_stage":
        text = tr(
            "These stages have no curve of their own, and take Lo's combined one: {stages}.",
            stages=listing(lacking),
        )
        yield warning("stages_without_curve", text)
    if not has_spread:
        text = tr(
            "The table gives no spread of age within a stage (AGE_SD), so it was guessed from the "
            "mean length of a stage."
        )
        yield warning("age_sd_guessed", text)
    if species.lo.b <= 0:
        text = tr(
            "In this experiment eggs develop no faster in warmer water (b = {b}). Check the "
            "temperature and age fields.",
            b=number(species.lo.b, 3),
        )
        yield serious("no_temperature_effect", text)
    ages = species.lo_ages_h(np.array(species.temperature_range_c))
    if (np.diff(ages) <= 0).any():
        text = tr("In Lo's model some stage is no older than the one before. Check the mean ages.")
        yield serious("stages_out_of_order", text)
    if ages.max() < 8:
        text = tr("No stage is as much as 8 hours old. Ages must be in hours, not days.")
        yield serious("ages_in_days", text)


def _row(
    model: str, stage: int | None, term: str, value: float, se: float = math.nan
) -> dict[str, Any]:
    return {"model": model, "stage": stage, "term": term, "estimate": value, "se": se}


def _curve_rows(model: str, stage: int | None, fit: CurveFit | None) -> Iterator[dict[str, Any]]:
    if fit is not None:
        for term, se in fit.se.items():
            yield _row(model, stage, term, getattr(fit.curve, term), se)
        yield _row(model, stage, "residual_se_h", fit.residual_se_h)


def _multinomial_rows(fit: MultinomialFit | None) -> Iterator[dict[str, Any]]:
    if fit is not None:
        for term, se in zip(("age", "temperature", "interaction"), fit.se, strict=False):
            yield _row("multinomial", None, term, getattr(fit.model, term), se)
        for stage, (value, se) in enumerate(zip(fit.model.thresholds, fit.se[3:], strict=True), 2):
            yield _row("multinomial", stage, "threshold", value, se)
