"""Kriging beside PyKrige and gstat on the 1992 mackerel survey, and at ten times its size."""

from __future__ import annotations

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from benchmarks._timing import best_seconds, peak_megabytes
from depm_qgis.base.table import Table
from depm_qgis.estimators.kriging.fit import KrigingEstimator
from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.kriging import Kriging
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.stats.geostat.neighbourhood import Neighbourhood
from depm_qgis.stats.geostat.sample import Sample
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import read_csv, shared_file

MODEL = Variogram("exponential", 2000, 4000, 300)
GSTAT = """
suppressMessages(library(gstat))
d <- read.csv("points.csv"); g <- read.csv("cells.csv"); m <- vgm(4000, "Exp", 100, 2000)
seconds <- function(work) cat(system.time(work)[["elapsed"]], "\\n")
seconds(krige(z ~ 1, ~ x + y, d, g, m, debug.level = 0))
seconds(krige(z ~ 1, ~ x + y, d, g, m, nmax = 16, debug.level = 0))
seconds(krige.cv(z ~ 1, ~ x + y, d, m, verbose = FALSE, debug.level = 0))
"""


def simulated(transects: int, stations: int) -> Survey:
    """Patchy eggs on transects 20 km apart, with stations 8 km apart."""
    rng = np.random.default_rng(1)
    shape = (5 * transects, 2 * stations)
    field = gaussian_fields(Variogram("exponential", 0.3, 1, 80), shape, 4.0).draw(rng)
    north, east = (4.0 * np.indices(shape))[:, 2::5, 1::2].reshape(2, -1)
    xy = np.column_stack([east, north]) + rng.normal(0, 0.3, (len(east), 2))
    density = 20.0 * rng.poisson(np.exp(field[2::5, 1::2].ravel()))
    boundary = shapely.box(0, 0, 4.0 * shape[1], 4.0 * shape[0])
    placed = Stations(Table({"density": density}), Frame(-80, -22), xy)
    return Survey.of(placed, density, boundary=boundary)


def usual() -> Survey:
    table = read_csv(shared_file("mackerel1992/stations.csv"))
    stations = Stations.locate(table, np.column_stack([table.numbers("lon"), table.numbers("lat")]))
    return Survey.of(stations, table.numbers("egg.dens"))


def points_and_cells() -> tuple[Sample, np.ndarray]:
    survey = usual()
    cells = survey.grid(np.sqrt(survey.area_km2 / 100_000)).xy
    return Sample.of(survey.stations.xy, survey.density), cells


def all_points() -> Callable[[], object]:
    sample, cells = points_and_cells()
    return lambda: Kriging(sample, MODEL).predict(cells)


def pykrige() -> Callable[[], object]:
    from pykrige import OrdinaryKriging

    sample, cells = points_and_cells()
    model = {"psill": MODEL.partial_sill, "range": MODEL.range_km, "nugget": MODEL.nugget}
    return lambda: OrdinaryKriging(*sample.xy.T, sample.values, "exponential", model).execute(
        "points", *cells.T
    )


def usual_survey() -> Callable[[], object]:
    survey = usual()
    return lambda: KrigingEstimator().fit(replace(survey)).grid().notes


def large_survey() -> Callable[[], object]:
    survey = simulated(100, 60)
    return lambda: KrigingEstimator().fit(replace(survey)).grid(np.sqrt(survey.area_km2 / 1e6))


def alone(work: Callable[[], object], repeats: int) -> tuple[float, float]:
    """Seconds and peak megabytes, in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.kriging", work.__name__, str(repeats)]
    seconds, megabytes = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
    return float(seconds), float(megabytes)


def gstat_seconds(sample: Sample, cells: np.ndarray) -> list[float]:
    if not shutil.which("Rscript"):
        return [np.nan] * 3
    with tempfile.TemporaryDirectory() as folder:
        points = np.column_stack([sample.xy, sample.values])
        for name, rows, header in (("points", points, "x,y,z"), ("cells", cells, "x,y")):
            np.savetxt(f"{folder}/{name}.csv", rows, delimiter=",", header=header, comments="")
        done = subprocess.run(["Rscript", "-e", GSTAT], cwd=folder, stdout=subprocess.PIPE)
    return [float(x) for x in done.stdout.split()] if done.returncode == 0 else [np.nan] * 3


def compare(work: str, ours: float, peer: str, theirs: float, target: str) -> None:
    print(f"{work:<34}{ours:7.3f} s  {peer:<8}{theirs:6.1f} s {theirs / ours:6.1f} ×  {target}")


def main() -> None:
    sample, cells = points_and_cells()
    ours, our_mb = alone(all_points, 3)
    theirs, their_mb = alone(pykrige, 1) if importlib.util.find_spec("pykrige") else (np.nan,) * 2
    gstat = gstat_seconds(sample, cells)
    nearest = best_seconds(lambda: Kriging(sample, MODEL, Neighbourhood(16)).predict(cells))
    left_out = best_seconds(lambda: Kriging(sample, MODEL).leave_one_out())
    print(f"{len(sample)} points to {len(cells)} cells, with variance (nan: the peer is absent)")
    compare("All points", ours, "PyKrige", theirs, "must 4, aim 10")
    compare("All points", ours, "gstat", gstat[0], "")
    compare("Nearest 16", nearest, "gstat", gstat[1], "must 1.5, aim 3")
    compare("Leave-one-out", left_out, "gstat", gstat[2], "must 100, aim 300")
    print(
        f"Peak memory, all points: {our_mb:.0f} MB (must be under 300); PyKrige {their_mb:.0f} MB"
    )
    for work, repeats, label in (
        (usual_survey, 3, "Defaults, the usual survey (target 2 s)"),
        (large_survey, 1, "Defaults, 6,000 stations, 1,000,000 cells (target 60 s, 1000 MB)"),
    ):
        seconds, megabytes = alone(work, repeats)
        print(f"{label}: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(best_seconds(globals()[sys.argv[1]](), int(sys.argv[2])), peak_megabytes())
    else:
        main()
