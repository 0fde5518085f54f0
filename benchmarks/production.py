"""Egg production: its speed, and its bias and coverage on simulated surveys.

`benchmark production 300` takes 300 surveys of each kind instead of the usual number.
"""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np

from depm_qgis.base.errors import FitError
from depm_qgis.base.table import Table
from depm_qgis.eggs.ageing.tows import StagedTows
from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.eggs.production.bootstrap import Bootstrap
from depm_qgis.eggs.production.from_stages import ProductionOptions, egg_production
from depm_qgis.eggs.production.stratum_fit import FitOptions
from depm_qgis.eggs.production.summary import Production
from depm_qgis.eggs.surface.mapping import production_surface
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.survey.stations import Stations

from ._surveys import FIELDS, KINDS, SPECIES, Z_PER_DAY, Trial, simulated
from ._timing import best_seconds

SURVEYS = 60


def nine_hundred_stations() -> Stations:
    """Three simulated surveys side by side."""
    parts = [simulated("smooth", seed).survey.stations for seed in range(3)]
    table = Table({f: np.concatenate([p.table[f] for p in parts]) for f in parts[0].table.fields})
    xy = np.vstack([part.xy - part.xy[0] + (120 * i, 0) for i, part in enumerate(parts)])
    return replace(parts[0], table=table, xy=xy)


def speed() -> None:
    stations = nine_hundred_stations()

    def from_stages(options: ProductionOptions) -> None:
        egg_production(StagedTows.read(stations, FIELDS, preset(SPECIES)), options)

    seconds = best_seconds(lambda: from_stages(ProductionOptions()))
    print(f"900 stations from stages to P0, by all six methods: {seconds:.2f} s (target: 2 s)")
    start = time.perf_counter()
    from_stages(ProductionOptions(fit=FitOptions(bootstrap=Bootstrap(500))))
    print(f"500 bootstrap replicates of them: {time.perf_counter() - start:.1f} s (target: 60 s)")


def estimates(trial: Trial, with_surface: bool) -> list[Production]:
    tows, survey = trial.tows, trial.survey
    rows = list(egg_production(tows).rows)
    if with_surface:
        rows.append(production_surface(tows, survey.grid(4), [Covariate("temperature")]).whole)
    return rows


def accuracy(kind: str, surveys: int) -> None:
    scores, refused = defaultdict(list), 0
    for seed in range(surveys):
        trial = simulated(kind, seed)
        try:
            rows = estimates(trial, with_surface=seed % 2 == 0)
        except FitError:
            refused += 1
            continue
        for row in rows:
            total, truth = row.total, trial.true_production
            covered = total.low <= truth <= total.high
            by_model = abs(np.log(total.value / truth)) <= 1.96 * row.model_cv
            of_z = row.z.value - Z_PER_DAY, row.z.low <= Z_PER_DAY <= row.z.high
            scores[row.method].append((total.value / truth - 1, total.cv, covered, by_model, *of_z))
    print(f"\n{kind:<16}surveys    error (± SE)    SD    CV  covered  by model  Z error  covered")
    for method, values in scores.items():
        error, cv, covered, by_model, z, z_covered = np.mean(values, axis=0)
        sd = np.std(values, axis=0)[0]
        print(
            f"  {method:<16}{len(values):>5}{error:>+8.1%} ({sd / np.sqrt(len(values)):>5.1%})"
            f"{sd:>6.0%}{cv:>6.0%}{covered:>9.0%}{by_model:>10.0%}{z:>+9.3f}{z_covered:>9.0%}"
        )
    print(f"  {refused} surveys were refused.")


def main(surveys: int = SURVEYS) -> None:
    speed()
    print("\nTargets for smooth and patchy: mean error under 5%, 90-98% covered, Z within 0.1.")
    for kind in KINDS:
        accuracy(kind, surveys)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
