"""GAMs beside mgcv, on the 1992 survey."""

from __future__ import annotations

import math
import shutil
import subprocess

import numpy as np

from benchmarks._timing import best_seconds
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.gam.fit import GamEstimator
from depm_qgis.stats.gam.model import fit_gam
from depm_qgis.stats.gam.terms import Smooth
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import read_csv, shared_file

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


def main() -> None:
    path = shared_file("mackerel1992/stations.csv")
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
    survey = Survey.of(Stations.locate(table, lonlat), eggs, effort)
    grid, covariates = survey.grid(), [Covariate("temp.surf"), Covariate("b.depth", is_depth=True)]
    seconds = best_seconds(lambda: GamEstimator(covariates=covariates).fit(survey).total)
    print(f"  Fit, checks, {len(grid.xy):,} cells and total: {seconds:.2f} s (target 3 s)")


def _mgcv_seconds(path: str) -> list[float]:
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", "-e", MGCV, path], capture_output=True, text=True)
        if done.returncode == 0:
            return [float(word) for word in done.stdout.split()]
    print("  R with mgcv did not run.")
    return [math.nan] * len(MODELS)


if __name__ == "__main__":
    main()
