"""Bias and coverage of the default 95% intervals, on simulated surveys with known truth.

`benchmark coverage [even|uneven [SURVEYS [FIELD]]]`: by default, 300 even surveys a field.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from depm_qgis.base.errors import FitError
from depm_qgis.base.estimate import Estimate
from depm_qgis.base.notes import Notes
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.estimators import ESTIMATORS

from ._surveys import KINDS, simulated

FIRST_SEED = 10_000
"""The intervals were designed on lower seeds, so these surveys are a fair test of them."""

CELL_KM = 4.0


def estimates(kind: str, design: str, seed: int) -> Iterator[tuple[str, Estimate, Notes]]:
    """Each estimate as a multiple of its truth, with what the report would say of it."""
    trial = simulated(kind, seed)
    survey, north_km = trial.survey, trial.survey.stations.xy[:, 1]
    if design == "uneven":  # Only one transect in three, over the northern 60% of the coast.
        survey = survey.take((north_km < 160) | (north_km // 20 % 3 == 1))
    for estimator in ESTIMATORS:
        mapped = estimator().fit(survey).grid(CELL_KM)
        yield estimator.titles().alone, mapped.total.times(1 / trial.true_eggs), mapped.notes
    tows = replace(trial, survey=survey).tows
    try:
        production = egg_production(tows, ProductionOptions(compare=False))
    except FitError:
        return
    yield "P0 × area", production.whole.total.times(1 / trial.true_production), production.notes


def rows(kind: str, design: str, surveys: int) -> Iterator[str]:
    scores = defaultdict(list)
    for seed in range(FIRST_SEED, FIRST_SEED + surveys):
        for name, x, notes in estimates(kind, design, seed):
            warned = any(note.is_warning and "interval" in note.text for note in notes)
            scores[name].append((x.value - 1, x.low <= 1 <= x.high, x.high - x.low, warned))
    for name, values in scores.items():
        error, covered, width, warned = np.transpose(values)
        needed = np.ptp(np.quantile(error, [0.025, 0.975]))
        yield (
            f"| {kind} | {name} | {len(error)} "
            f"| {error.mean():+.1%} ± {error.std() / np.sqrt(len(error)):.1%} "
            f"| {np.sqrt(np.mean(error**2)):.1%} | {covered.mean():.1%} "
            f"| {np.median(width) / needed:.2f} | {warned.mean():.0%} "
            f"| {np.mean(covered + warned == 0):.1%} |"
        )


def main(design: str = "even", surveys: str = "300", kind: str = "") -> None:
    print("Target: 90-98% covered on the smooth and patchy fields.\n")
    print(
        "| Field | Estimate | Surveys | Bias | RMSE | Covered | Width | Warned | Missed, unwarned |"
    )
    print("| --- " * 9 + "|")
    for name in [kind] if kind else KINDS:
        print(*rows(name, design, int(surveys)), sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
