"""The spatial model: against known truth, beside mgcv, behind a peninsula, and at size.

`benchmark spatial_model [truth [DESIGN [SURVEYS [FAMILY]]] | mackerel | leak | size]`
"""

from __future__ import annotations

import itertools
import subprocess
import sys
import time
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from depm_qgis.base.arrays import Floats
from depm_qgis.base.errors import FitError
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.spatial_model.fit import ModelEstimator, ModelFit
from depm_qgis.estimators.spatial_model.joint import ModelOptions
from depm_qgis.estimators.tiles import TileEstimator
from depm_qgis.stats.spde.laplace import NODES, WEIGHTS
from depm_qgis.survey.survey import Survey
from tests.support.data import PUBLISHED
from tests.support.surveys import lattice, peninsula, stations_at

from ._real import real_surveys
from ._surveys import KINDS, simulated
from ._timing import peak_megabytes

FIRST_SEED = 20_000
"""The model was designed on lower seeds, so these surveys are a fair test of it."""

FOLDS = 10
MGCV = """
suppressMessages(library(mgcv))
d <- read.csv(commandArgs(TRUE)[1]); fold <- scan(file("stdin"), quiet = TRUE)
f <- egg.count ~ s(x_km, y_km, k = 100) + s(temp.surf) + s(sqrt(b.depth)) + offset(log(net.area))
cat(min(replicate(3, sum(system.time(gam(f, nb(), d, method = "REML"))[1:2]))), "")
z <- qnorm(ppoints(200)); score <- numeric(nrow(d))
for (k in unique(fold)) {
  m <- gam(f, nb(), d[fold != k, ], method = "REML"); p <- predict(m, d[fold == k, ], se.fit = TRUE)
  mu <- exp(c(p$fit) + outer(c(p$se.fit), z))
  chance <- dnbinom(d$egg.count[fold == k], m$family$getTheta(TRUE), mu = mu)
  score[fold == k] <- log(rowMeans(matrix(chance, nrow(mu))))
}
cat(score)
"""


def truth(design: str = "even", surveys: str = "100", family: Any = "auto") -> None:
    """Each ± is a Monte Carlo standard error, by the bootstrap."""
    print("| Field | Failed | Bias | Tiles' | RMSE / tiles' | Covered | Width / tiles' |")
    print("| --- " * 7 + "|")
    estimators = ModelEstimator(ModelOptions(family)), TileEstimator()
    for kind in KINDS:
        found, failed = [], 0
        for seed in range(FIRST_SEED, FIRST_SEED + int(surveys)):
            trial = simulated(kind, seed, design)
            try:
                totals = [x.fit(trial.survey).grid(5).total for x in estimators]
                found.append(np.array([(x.value, x.low, x.high) for x in totals]) / trial.true_eggs)
            except FitError:
                failed += 1
        drawn = np.random.default_rng(0).choice(found, (500, len(found)))
        values, errors = _measures(np.array(found)), np.std([_measures(x) for x in drawn], axis=0)
        forms = ("{:+.1%} ± {:.1%}",) * 2 + (
            "{:.2f} ± {:.2f}",
            "{:.0%} ± {:.0%}",
            "{:.2f} ± {:.2f}",
        )
        cells = map(str.format, forms, values, errors)
        print(f"| {kind}, {design} | {failed} | {' | '.join(cells)} |", flush=True)


def _measures(found: Floats) -> list[float]:
    value, low, high = found.T
    rmse, width = np.sqrt(np.mean((value - 1) ** 2, axis=1)), np.median(high - low, axis=1)
    covered = np.mean((low[0] <= 1) & (high[0] >= 1))
    return [*(value.mean(axis=1) - 1), rmse[0] / rmse[1], covered, width[0] / width[1]]


def mackerel() -> None:
    """With temperature and depth. Both log scores allow for the error of the mean."""
    survey = next(real_surveys())[1]
    model = ModelEstimator(covariates=[Covariate("temp.surf"), Covariate("b.depth", is_depth=True)])
    times = []
    for _ in range(3):
        start, total = time.process_time(), (fit := model.fit(survey)).total
        times.append(time.process_time() - start)
    folds = np.random.default_rng(0).permutation(len(survey.eggs)) % FOLDS
    command = ["Rscript", "-e", MGCV, str(PUBLISHED / "mackerel1992/stations.csv")]
    said = subprocess.check_output(command, input=" ".join(map(str, folds)), text=True)
    seconds, *theirs = map(float, said.split())
    print(
        f"CPU {min(times):.2f} s, mgcv {seconds:.2f} s: {min(times) / seconds:.1f} × (at most 3.5)"
    )
    print(
        f"Total {total.value:.3g}, CV {total.cv:.1%}: {total.value / survey.tile_total:.3f} × tiles"
    )
    cell_km = fit.joint.layout.mesh.axes.cell_km if fit.joint else 0
    finer = replace(model, options=ModelOptions(mesh_km=cell_km / 2)).fit(survey).total
    print(f"Cells of {cell_km:.1f} km, halved: {finer.value / total.value - 1:+.1%}", flush=True)
    ours = np.empty(len(folds))
    for out in (folds == fold for fold in range(FOLDS)):
        ours[out] = _log_scores(model.fit(survey.take(~out)), survey.take(out))
    gain = ours - theirs
    print(f"Log score {ours.mean():.3f}, mgcv {np.mean(theirs):.3f}", end=": ")
    print(f"{gain.mean():+.3f} ± {gain.std() / np.sqrt(len(gain)):.3f} (at least 0.05)")


def _log_scores(fit: ModelFit, unseen: Survey) -> Floats:
    joint, xy = fit.joint, unseen.stations.xy
    if joint is None or (located := fit.locate(xy, unseen.stations.table)) is None:
        raise ValueError("no eggs")
    design = joint.effects.design(located.data, np.zeros(len(xy), dtype=int))
    eta = joint.posterior.marginals(joint.layout.mesh.locate(xy), design)
    mean = joint.levels[0] * unseen.effort_m2 * eta.link(eta.mean + eta.sd * NODES[:, None])
    theta = np.exp(joint.posterior.laplace.hyper["theta"])
    return np.log(WEIGHTS @ stats.nbinom.pmf(unseen.eggs, theta, theta / (theta + mean)))


def leak(surveys: str = "10") -> None:
    print("The share of the true total that is put in the empty lee (under 0.5%)")
    for width_km, barrier in itertools.product((12, 0.5), (True, False)):
        shares = []
        for seed in range(FIRST_SEED, FIRST_SEED + int(surveys)):
            survey, lee, eggs = peninsula(np.random.default_rng(seed), width_km)
            mean = ModelEstimator(ModelOptions(barrier=barrier)).fit(survey).mean_within(lee)
            shares.append(mean.value * lee.area * 1e6 / eggs)
        print(f"  {width_km} km, barrier {barrier}: {np.mean(shares):.2%}, most {max(shares):.2%}")


def size() -> None:
    rng, xy = np.random.default_rng(0), lattice(100, 60, 10, 5)
    sst = 16 + xy[:, 1] / 300 + np.sin(xy[:, 0] / 40) + rng.normal(0, 0.3, len(xy))
    mean = 40 * np.maximum(np.sin(xy[:, 1] / 40) * np.cos(xy[:, 0] / 30), 0) / (1 + (sst - 16) ** 2)
    survey = Survey.of(stations_at(xy, sst=sst), rng.negative_binomial(1.5, 1.5 / (1.5 + mean)))
    calls = [time.process_time()]

    def progress(fraction: float) -> None:
        calls.append(time.process_time())

    ModelEstimator(covariates=[Covariate("sst")]).fit(survey, progress).grid(None, progress)
    print(f"6,000 simulated stations: {calls[-1] - calls[0]:.0f} s of CPU (at most 180), ", end="")
    print(f"{peak_megabytes():.0f} MB (2,000), {np.diff(calls).max():.1f} s to cancel (2)")


def main(part: str = "truth", *arguments: str) -> None:
    parts: dict[str, Any] = {"truth": truth, "mackerel": mackerel, "leak": leak, "size": size}
    parts[part](*arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
