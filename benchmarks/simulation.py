"""Time and memory of simulated fields and designs, beside GSTools and release 0.1."""

from __future__ import annotations

import hashlib
import io
import json
import subprocess
import sys
import tarfile
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np

from depm_qgis.base.threads import usual_threads
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.simulation.designs import simulate_designs
from depm_qgis.cruise.simulation.egg_fields import EggFields
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.gstools_engine import covariance_model
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.grid import Grid

from ._timing import best_seconds, peak_megabytes

NORTH = EggModel(2.536, Variogram("exponential", 1.581, 1.640, 3 * 28.08), 0.526)
SHAPE = (850, 195)
RELEASE = "3e53954"
ROOT = Path(__file__).parents[1]
DESIGNS = [Design(a, b) for a in (5, 8, 10, 15, 20) for b in (3, 4, 5, 8)]


def our_field() -> dict[str, float]:
    rng, start = np.random.default_rng(1), time.perf_counter()
    fields = gaussian_fields(NORTH.variogram, SHAPE, 1.0)
    fields.draw(rng)
    first = time.perf_counter() - start
    twenty = best_seconds(lambda: [field[0, 0] for field in islice(fields.stream(rng), 20)])
    return {"seconds": twenty / 20, "first": first}


def gstools_field() -> dict[str, float]:
    import gstools

    generator = gstools.SRF(covariance_model(NORTH.variogram), seed=1)
    axes = [np.arange(float(size)) for size in SHAPE]
    return {"seconds": best_seconds(lambda: generator.structured(axes), repeats=2)}


def designs(replicates: str, threads: str = "0") -> dict[str, float | str]:
    start, area = time.perf_counter(), PlanningArea.rectangle(*SHAPE)
    fields = EggFields.of(NORTH, Grid.over(area.frame, area.boundary, 1.0))
    done = simulate_designs(area, fields, DESIGNS, replicates=int(replicates), threads=int(threads))
    digest = hashlib.sha256(repr(done.outcomes).encode()).hexdigest()[:12]
    return {"seconds": time.perf_counter() - start, "cpu": time.process_time(), "results": digest}


def alone(*job: str, tree: Path | str = ROOT) -> dict[str, float]:
    """Run one of the functions above in a process of its own, whose peak memory is then its."""
    command = [sys.executable, "-m", "benchmarks.simulation", *job]
    return json.loads(subprocess.check_output(command, cwd=tree))


def released(*job: str) -> dict[str, float]:
    """The same job by the release's own code, which has this benchmark too."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as tree, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tree, filter="data")
        return alone(*job, tree=tree)


def compare_designs() -> None:
    print(
        f"{len(DESIGNS)} designs × 3 estimators × 1,000 fields (target: 3 × as fast as {RELEASE})"
    )
    before = released("designs", "1000")
    runs = {f"commit {RELEASE}": before}
    for threads in sorted({1, usual_threads()}):
        runs[f"now, threads: {threads}"] = alone("designs", "1000", str(threads))
    for name, run in runs.items():
        wall, cpu = (f"{run[x]:5.1f} s ({before[x] / run[x]:.1f} ×)" for x in ("seconds", "cpu"))
        print(f"  {name:16} wall {wall}  CPU {cpu}  {run['mb']:4.0f} MB  {run.get('results', '')}")


def compare_fields() -> None:
    ours, theirs = alone("our_field"), alone("gstools_field")
    print("One field of 850 × 195 cells")
    print(f"  GSTools   {theirs['seconds']:8.3f} s  {theirs['mb']:4.0f} MB")
    print(f"  built-in  {ours['seconds']:8.3f} s  {ours['mb']:4.0f} MB")
    print(f"  ratio     {theirs['seconds'] / ours['seconds']:8.0f} ×  (target: 100 ×)")
    print(f"  our first field, with its set-up and check: {ours['first']:.3f} s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps({**globals()[sys.argv[1]](*sys.argv[2:]), "mb": peak_megabytes()}))
    else:
        compare_designs()
        compare_fields()
