"""One model of a series beside a fit of each year alone, on simulated series with known truth.

`benchmark groups [SERIES [HABITAT [ESTIMATOR]]]`
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from depm_qgis.estimators import ESTIMATORS
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.gam.fit import GamEstimator
from depm_qgis.estimators.gam.model import GamOptions
from depm_qgis.estimators.interface import Estimator, GroupFits

from ._series import HABITATS, Series, simulated_series

FIRST_SEED = 10_000
"""The model was designed on lower seeds, so these series are a fair test of it."""

CELL_KM = 6.0
COVARIATES = (Covariate("temperature"), Covariate("depth", is_depth=True))


def fits(series: Series, only: str) -> Iterator[tuple[str, GroupFits]]:
    for kind in (kind for kind in ESTIMATORS if only in ("", kind.name)):
        estimator, name = kind.usual(COVARIATES), kind.titles().alone
        yield f"{name}, each year alone", Estimator.fit_groups(estimator, series.surveys)
        if kind.fit_groups is not Estimator.fit_groups:
            yield f"{name}, one model", estimator.fit_groups(series.surveys)
        if kind is GamEstimator:
            apart = GamEstimator(GamOptions(common_surface=False), COVARIATES)
            yield f"{name}, one model, no common surface", apart.fit_groups(series.surveys)


def summary(scores: list[tuple[float, bool]]) -> str:
    ratio, covered = np.transpose(scores)
    rms = np.sqrt(np.mean(np.log(ratio) ** 2))
    return f"{np.median(ratio) - 1:+.0%} | {rms:.2f} | {covered.mean():.0%}"


def main(count: str = "20", habitat: str = "", only: str = "") -> None:
    print(
        "Median error, RMS error of the log total, and coverage: in whole years, then short ones.\n"
    )
    print("| Habitat | Fit" + " | Median | RMS | Covered" * 2 + " |")
    print("| --- " * 8 + "|")
    for name in [habitat] if habitat else HABITATS:
        scores: dict[str, tuple[list, list]] = defaultdict(lambda: ([], []))
        for seed in range(FIRST_SEED, FIRST_SEED + int(count)):
            series = simulated_series(name, seed)
            for method, found in fits(series, only):
                for year, fit in found.fits.items():
                    x = fit.grid(CELL_KM).total.times(1 / series.true_eggs[year])
                    scores[method][year in series.short].append((x.value, x.low <= 1 <= x.high))
        for method, both in scores.items():
            print(f"| {name} | {method} | {' | '.join(map(summary, both))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
