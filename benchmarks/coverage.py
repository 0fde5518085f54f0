"""Bias and coverage of the default 95% intervals, on simulated surveys with known truth.

`benchmark coverage [even|uneven|crowded [SURVEYS [FIELD]]]`: by default, even surveys.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from depm_qgis.adults.analysis import analyse_adults
from depm_qgis.base.errors import FitError
from depm_qgis.base.estimate import Estimate
from depm_qgis.biomass.parker import TONNES_PER_G, spawning_biomass
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.eggs.surface.mapping import production_surface
from depm_qgis.estimators import ESTIMATORS
from depm_qgis.estimators.spatial_model.fit import ModelEstimator
from depm_qgis.examples.adults import simulate_adults

from ._surveys import KINDS, simulated

FIRST_SEED = 10_000
"""The intervals were designed on lower seeds, so these surveys are a fair test of them."""

CELL_KM = 5.0
HAULS = 25


def estimates(kind: str, design: str, seed: int) -> Iterator[tuple[str, Estimate]]:
    """Each estimate that the survey supports, as a multiple of its truth."""
    trial = simulated(kind, seed, design)
    for estimator in (
        x for x in ESTIMATORS if x is not ModelEstimator
    ):  # It has its own benchmark.
        total = estimator().fit(trial.survey).grid(CELL_KM).total
        yield estimator.titles().alone, total.times(1 / trial.true_eggs)
    tows = trial.tows
    with suppress(FitError):
        production = egg_production(tows, ProductionOptions(compare=False))
        yield "P0 × area", production.whole.total.times(1 / trial.true_production)
        fish, stock = simulate_adults(np.random.default_rng(seed), np.zeros((HAULS, 2)))
        eggs = {row.stratum: row.total for row in production.rows if row.chosen}
        tonnes = spawning_biomass(eggs, analyse_adults(fish).parameters).total.tonnes
        yield "Biomass", tonnes.times(stock.dsf.value / TONNES_PER_G / trial.true_production)
    with suppress(FitError):
        surface = production_surface(tows, trial.survey.grid(CELL_KM))
        yield "P0 surface", surface.whole.total.times(1 / trial.true_production)


def rows(kind: str, results: Iterable[tuple[str, Estimate]]) -> Iterator[str]:
    scores = defaultdict(list)
    for name, x in results:
        scores[name].append((x.value - 1, x.low <= 1 <= x.high, x.high - x.low))
    for name, values in scores.items():
        error, covered, width = np.transpose(values)
        yield (
            f"| {kind} | {name} | {len(error)} "
            f"| {error.mean():+.1%} ± {error.std() / np.sqrt(len(error)):.1%} "
            f"| {np.sqrt(np.mean(error**2)):.0%} | {covered.mean():.0%} | {np.median(width):.2f} |"
        )


def main(design: str = "even", surveys: str = "100", kind: str = "") -> None:
    print("Target: 92% covered or more by tiles and kriging, on every field.\n")
    print("| Field | Estimate | Surveys | Bias | RMSE | Covered | Width |")
    print("| --- " * 7 + "|")
    seeds = range(FIRST_SEED, FIRST_SEED + int(surveys))
    for name in [kind] if kind else KINDS:
        results = (result for seed in seeds for result in estimates(name, design, seed))
        print(*rows(name, results), sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
