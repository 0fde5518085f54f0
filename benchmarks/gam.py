"""GAMs: speed beside mgcv, a survey of ten times the usual size, and coverage of the interval.

`python3 dev.py benchmark gam [speed] [size] [coverage] [surveys of each kind]`
"""

from __future__ import annotations

import math
import resource
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
import shapely

from benchmarks._surveys import KINDS, simulated
from benchmarks._timing import best_seconds
from depm_qgis.gam.model import fit_gam
from depm_qgis.gam.terms import Smooth
from depm_qgis.surfaces.smoothed import Covariate, smooth_survey
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import read_csv, shared_file
from tests.support.surveys import lattice, stations_at

MGCV = """
suppressMessages(library(mgcv))
d <- read.csv(commandArgs(TRUE)[1])
f <- egg.count ~ s(x_km, y_km, k = 100) + s(temp.surf) + s(sqrt(b.depth)) + offset(log(net.area))
seconds <- function(family, method)
  min(replicate(3, system.time(gam(f, family(), d, method = method))[["elapsed"]]))
cat(seconds(nb, "REML"), seconds(quasipoisson, "REML"), seconds(quasipoisson, "GCV.Cp"),
    seconds(tw, "REML"))
"""
MODELS = (
    ("negative_binomial", "reml"),
    ("quasipoisson", "reml"),
    ("quasipoisson", "gcv"),
    ("tweedie", "reml"),
)


def speed() -> None:
    try:
        path = shared_file("mackerel1992/stations.csv")
    except pytest.skip.Exception as absent:
        print(f"No comparison with mgcv: {absent}")
        return
    table = read_csv(path)
    x, y, sst, depth, eggs, effort = map(
        table.numbers, ("x_km", "y_km", "temp.surf", "b.depth", "egg.count", "net.area")
    )
    data = {"x": x, "y": y, "sst": sst, "depth": np.sqrt(depth)}
    terms = [Smooth(("x", "y"), 100), Smooth("sst"), Smooth("depth")]
    print("1992 survey, 118 coefficients (negative binomial: must reach 1 × mgcv, aim 3 ×)")
    for (family, criterion), theirs in zip(MODELS, _mgcv_seconds(str(path)), strict=True):
        given = {"family": family, "criterion": criterion, "offset": np.log(effort)}
        ours = best_seconds(lambda given=given: fit_gam(terms, data, eggs, **given))
        name = f"{family}, {criterion}"
        print(f"  {name:24} {ours:5.2f} s   mgcv {theirs:5.2f} s   {theirs / ours:4.1f} ×")
    lonlat = np.column_stack([table.numbers("lon"), table.numbers("lat")])
    survey = Survey.of(Stations.locate(table, lonlat))
    grid, covariates = survey.grid(), [Covariate("temp.surf"), Covariate("b.depth", is_depth=True)]
    seconds = best_seconds(lambda: smooth_survey(survey, eggs, effort, grid, covariates))
    print(f"  Fit, checks, {len(grid.xy):,} cells and total: {seconds:.2f} s (target 3 s)")


def _mgcv_seconds(path: str) -> list[float]:
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", "-e", MGCV, path], capture_output=True, text=True)
        if done.returncode == 0:
            return [float(word) for word in done.stdout.split()]
    print("  R with mgcv did not run.")
    return [math.nan] * len(MODELS)


def size() -> None:
    rng, xy = np.random.default_rng(0), lattice(100, 60, 10, 5)
    sst = 16 + xy[:, 1] / 300 + np.sin(xy[:, 0] / 40) + rng.normal(0, 0.3, len(xy))
    depth = 15 * (xy[:, 0] + 160) * rng.lognormal(0, 0.2, len(xy))
    mean = np.exp(2 + np.sin(xy[:, 1] / 40) * np.cos(xy[:, 0] / 30) - (sst - 16) ** 2 / 4)
    eggs = rng.negative_binomial(1.5, 1.5 / (1.5 + mean)).astype(float)
    stations = stations_at(xy, sst=sst, depth=depth)
    survey = Survey.of(stations, boundary=shapely.box(-150, -500, 150, 500))
    grid = survey.grid(math.sqrt(survey.area_km2 / 1e6))
    covariates, calls = [Covariate("sst"), Covariate("depth", is_depth=True)], [time.perf_counter()]
    smooth_survey(
        survey,
        eggs,
        np.ones(len(xy)),
        grid,
        covariates,
        progress=lambda _: calls.append(time.perf_counter()),
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(
        f"{len(xy):,} simulated stations, {len(grid.xy):,} cells: {calls[-1] - calls[0]:.1f} s "
        f"(target 60 s), {megabytes:.0f} MB (target 1000 MB), at most "
        f"{np.diff(calls).max():.1f} s between progress reports"
    )


def coverage(surveys: int) -> None:
    print(f"Default GAM total, {surveys} simulated surveys each (target 90-98%: smooth, patchy)")
    print("  field     bias   RMSE  mean CV  coverage  warned  misses not warned")
    for kind in KINDS:
        error, cv, covered, warned = np.transpose([_trial(kind, seed) for seed in range(surveys)])
        print(
            f"  {kind:7} {error.mean():6.1%} {np.sqrt(np.mean(error**2)):6.1%} {cv.mean():8.1%} "
            f"{covered.mean():9.1%} {warned.mean():7.0%} {np.mean(covered + warned == 0):12.1%}"
        )


def _trial(kind: str, seed: int) -> tuple[float, float, bool, bool]:
    trial = simulated(kind, seed)
    survey, numbers = trial.survey, trial.survey.stations.table.numbers
    result = smooth_survey(survey, numbers("eggs"), numbers("effort_m2"), survey.grid(4))
    total, warned = result.total, any("95% interval" in note.text for note in result.notes)
    covered = total.low <= trial.true_eggs <= total.high
    return total.value / trial.true_eggs - 1, total.cv, covered, warned


def main(*words: str) -> None:
    surveys = next((int(word) for word in words if word.isdigit()), 100)
    parts = {"speed": speed, "size": size, "coverage": lambda: coverage(surveys)}
    for name in [word for word in words if word in parts] or parts:
        parts[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
