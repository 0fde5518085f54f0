"""Fitting the continuation-ratio model (Ibaibarriaga et al. 2007; Claramunt et al. 2007)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FitError
from ...base.limits import check_limit
from ...base.text import tr
from ...io.eggs.experiment import Experiment
from ...stats.families import Presence
from ...stats.glm import fit_glm
from .development import LoCurve, Multinomial

DRAWS = 200
_MOST_TEMPERATURES = 12
_MOST_VALUES = 20_000_000
_RIDGE = 1e-8
"""Keeps a threshold finite when no sample ever held both of its stages."""


@dataclass(frozen=True, eq=False)
class MultinomialFit:
    """`se` is of age, temperature, their interaction, and then each threshold."""

    model: Multinomial
    se: Floats


def fit_multinomial(experiment: Experiment, *, simulated: bool = False) -> MultinomialFit:
    """One binomial GLM: of the eggs that reached stage s − 1, those that reached stage s."""
    x, successes, trials = _continuations(experiment)
    fit = fit_glm(x, successes / trials, Presence(), weights=trials, ridge=_RIDGE)
    age, temperature, interaction, *thresholds = fit.coefficients.tolist()
    model = Multinomial(age, temperature, interaction, tuple(thresholds), simulated)
    if not (model.pace(experiment.temperature_c) > 0).all():
        raise FitError(
            tr(
                "In the multinomial model that fits best, eggs do not move to later stages as they "
                "age. Check the stage, age and temperature fields."
            )
        )
    return MultinomialFit(model, np.sqrt(fit.covariance.diagonal()))


def _continuations(experiment: Experiment) -> tuple[Floats, Floats, Floats]:
    """The design, successes and trials, with a row for each sample and step that had trials."""
    keys = np.column_stack([experiment.age_h, experiment.temperature_c])
    samples, sample = np.unique(keys, axis=0, return_inverse=True)
    advice = tr("Round the ages to whole hours.")
    check_limit(len(samples), _MOST_VALUES // experiment.stages**2, tr("samples"), advice)
    eggs = np.zeros((len(samples), experiment.stages + 1))
    np.add.at(eggs, (sample.ravel(), experiment.stage - 1), experiment.eggs)
    reached = eggs[:, ::-1].cumsum(axis=1)[:, ::-1]
    row, step = np.nonzero(reached[:, :-1] > 0)
    age, temperature = samples[row].T
    x = np.column_stack([age, temperature, age * temperature, np.eye(experiment.stages)[step]])
    return x, reached[row, step + 1], reached[row, step]


def simulate_incubation(
    stages: int, temperature_c: Floats, mean: LoCurve, spread: LoCurve, seed: int
) -> Experiment:
    """Normal ages about Lo's curve, for every stage and hatching (Claramunt et al. 2007, Eq. 10).

    Negative ages are discarded, and the rest go to the middle of their hour.
    """
    temperatures = np.unique(temperature_c)
    if len(temperatures) > _MOST_TEMPERATURES:
        temperatures = np.linspace(temperatures[0], temperatures[-1], _MOST_TEMPERATURES)
    stage = np.tile(np.repeat(np.arange(1, stages + 2), DRAWS), len(temperatures))
    temperature = np.repeat(temperatures, (stages + 1) * DRAWS)
    random = np.random.default_rng(seed)
    age = random.normal(mean.hours(stage, temperature), spread.hours(stage, temperature))
    laid = age >= 0
    return Experiment(
        stages, stage[laid], temperature[laid], np.floor(age[laid]) + 0.5, np.ones(laid.sum())
    )
