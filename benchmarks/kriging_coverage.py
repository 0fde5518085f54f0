"""Bias and coverage of the tile and kriging totals, on even and on uneven simulated surveys."""

from __future__ import annotations

import sys
from itertools import product

import numpy as np

from benchmarks._surveys import KINDS, simulated
from depm_qgis.surfaces.kriged import krige_survey

CELL_KM = 4.0
WEIGHTINGS = ("tiles", "kriging")


def trial(kind: str, seed: int, uneven: bool) -> list[list[float]]:
    """For each weighting: relative error, whether it is covered, relative width, and a warning."""
    made = simulated(kind, seed)
    survey, north_km = made.survey, made.survey.stations.xy[:, 1]
    if uneven:  # Only one transect in three, over the northern 60% of the coast.
        survey = survey.take((north_km < 160) | (north_km // 20 % 3 == 1))
    whole = krige_survey(
        survey, survey.stations.table.numbers("density"), survey.grid(CELL_KM)
    ).whole
    totals = [whole.total(weighting).times(1 / made.true_eggs) for weighting in WEIGHTINGS]
    warned = whole.means["kriging"].is_doubtful
    return [[x.value - 1, x.low <= 1 <= x.high, x.high - x.low, warned] for x in totals]


def report(kind: str, design: str, surveys: int) -> None:
    trials = np.array([trial(kind, seed, design == "uneven") for seed in range(surveys)])
    for name, (error, covered, width, warned) in zip(
        WEIGHTINGS, trials.transpose(1, 2, 0), strict=True
    ):
        print(
            f"{kind:<8}{design:<8}{name:<8}{error.mean():+7.1%}{np.sqrt(np.mean(error**2)):7.1%}"
            f"{covered.mean():9.1%}{np.median(width):7.0%}{warned.mean():8.0%}"
            f"{np.mean((1 - covered) * (1 - warned)):17.1%}",
            flush=True,
        )


def main(surveys: str = "50", kind: str = "", design: str = "") -> None:
    """All fields and designs, unless one is named, as in `300 patchy even`."""
    print(f"{surveys} surveys a row; target coverage 90-98% on the smooth and patchy fields")
    print("field   design  total      bias   RMSE  covered  width  warned  missed unwarned")
    for row in product([kind] if kind else KINDS, [design] if design else ("even", "uneven")):
        report(*row, int(surveys))


if __name__ == "__main__":
    main(*sys.argv[1:])
