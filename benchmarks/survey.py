"""“Analyse survey” from the installed ZIP, beside release 0.1. Linux only.

Name `comparison` or `sizes` to run only that part.
"""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tests.support.data import PUBLISHED, ROOT
from tests.support.surveys import OPEN_SEA, lattice
from tools import package
from tools.demo import example_inputs, points_in, qgis_process

from ._timing import peak_megabytes

RELEASE = "3e53954"
ROUNDS = 3
ALGORITHM = "depm:analyse_survey"
FIELDS = {"COUNT": "eggs", "EFFORT": "m2", "TEMPERATURE": "sst", "DEPTH": "depth"}
MACKEREL = {
    "STATIONS": points_in(PUBLISHED / "mackerel1992/stations.csv", "lon", "lat"),
    **dict(zip(FIELDS, ("egg.count", "net.area", "temp.surf", "b.depth"), strict=True)),
}
Profile = dict[str, str]


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock and of CPU, the children's included."""
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - clock, sum(os.times()[:4]) - cpu


def installed(archive: Path, home: Path) -> Profile:
    """A profile with this ZIP, whose modules a first run has compiled, as they are for users."""
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(home.parent / "compiled")}
    profile = package.install(archive, home) | compiled
    qgis_process(ALGORITHM, MACKEREL | {"OUTPUT_FOLDER": str(home / "first")}, profile)
    return profile


def release_zip(folder: Path) -> Path:
    archive = folder / "release.zip"
    command = ["git", "archive", f"--prefix={package.PLUGIN_NAME}/", "-o", archive, RELEASE]
    subprocess.run([*command, *package.SHIPPED], cwd=ROOT, check=True)
    return archive


def in_running_qgis(inputs: dict[str, Any], profile: Profile) -> list[list[float]]:
    """The times of a first and a second run in a QGIS that has loaded the profile's plugin."""
    code = "from benchmarks.survey import run_twice; run_twice()"
    command = [sys.executable, "-c", code, json.dumps(inputs)]
    return json.loads(subprocess.check_output(command, env=os.environ | profile))


def run_twice() -> None:
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.insert(0, f"{os.environ['QGIS_CUSTOM_CONFIG_PATH']}/profiles/default/python/plugins")
    import processing

    import depm

    plugin = depm.classFactory(None)
    plugin.initProcessing()
    run = partial(processing.run, ALGORITHM, json.loads(sys.argv[1]))
    print(json.dumps([timed(run), timed(run)]), flush=True)
    os._exit(0)  # QGIS may crash as Python takes it apart.


def comparison(home: Path, now: Profile) -> None:
    """Both versions take turns, so that other work on the machine slows them alike."""
    profiles = {RELEASE: installed(release_zip(home), home / "release"), "now": now}
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for version, profile in profiles.items():
            inputs = MACKEREL | {"OUTPUT_FOLDER": tempfile.mkdtemp(dir=home)}
            whole = timed(partial(qgis_process, ALGORITHM, inputs, profile))
            inputs["OUTPUT_FOLDER"] = tempfile.mkdtemp(dir=home)
            times[version].append([*in_running_qgis(inputs, profile), whole])
    before, after = (np.median(times[version], axis=0) for version in profiles)
    print(f"The 1992 mackerel survey, median of {ROUNDS}: {RELEASE} / now (target: 2, aim: 3)")
    ways = ("In QGIS, first run", "In QGIS, second run", "qgis_process")
    for way, old, new in zip(ways, before, after, strict=True):
        clock, cpu = (f"{a:5.1f} / {b:4.1f} s = {a / b:.2f}" for a, b in zip(old, new, strict=True))
        print(f"  {way:20} clock {clock}   CPU {cpu}")


def tenfold(path: Path) -> dict[str, Any]:
    """6,000 simulated stations, and a cell size that gives a million cells."""
    rng, xy = np.random.default_rng(0), lattice(100, 60, 10, 5)
    sst = 16 + xy[:, 1] / 300 + np.sin(xy[:, 0] / 40) + rng.normal(0, 0.3, len(xy))
    depth = 15 * (xy[:, 0] + 160) * rng.lognormal(0, 0.2, len(xy))
    mean = np.exp(2 + np.sin(xy[:, 1] / 40) * np.cos(xy[:, 0] / 30) - (sst - 16) ** 2 / 4)
    eggs = rng.negative_binomial(1.5, 1.5 / (1.5 + mean))
    columns = np.column_stack([OPEN_SEA.to_lonlat(xy), eggs, np.full(len(xy), 0.05), sst, depth])
    np.savetxt(path, columns, "%.6f", ",", header="lon,lat,eggs,m2,sst,depth", comments="")
    return {"STATIONS": points_in(path, "lon", "lat"), **FIELDS, "CELL_KM": math.sqrt(0.3)}


def sizes(home: Path, profile: Profile) -> None:
    """The peak memory is that of the largest run so far, so runs go from small to large."""
    folder = {"OUTPUT_FOLDER": str(home / "results")}
    for title, inputs in {
        "The 1992 mackerel survey (target: 15 s, 800 MB)": MACKEREL | folder,
        "The example, to biomass": example_inputs(home / "example"),
        "6,000 stations, 1,000,000 cells (target: 180 s, 2000 MB)": tenfold(home / "x.csv")
        | folder,
    }.items():
        clock, cpu = timed(partial(qgis_process, ALGORITHM, inputs, profile))
        megabytes = peak_megabytes(children=True)
        print(f"{title}: {clock:.1f} s, {cpu:.1f} s of CPU, {megabytes:.0f} MB")


def main() -> None:
    parts = {"sizes": sizes, "comparison": comparison}
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        profile = installed(package.build_zip(home), home / "now")
        for part in sys.argv[1:] or parts:
            parts[part](home, profile)


if __name__ == "__main__":
    main()
