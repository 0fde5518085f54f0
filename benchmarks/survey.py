"""“Analyse survey” through `qgis_process` from the installed ZIP, QGIS's own start included."""

from __future__ import annotations

import math
import resource
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from tests.support.data import ROOT
from tests.support.surveys import OPEN_SEA, lattice
from tools import package
from tools.demo import example_inputs, points_in, qgis_process

REAL_SURVEY = ROOT.parent / "shared/data/mackerel1992/stations.csv"
FIELDS = {"COUNT": "eggs", "EFFORT": "m2", "TEMPERATURE": "sst", "DEPTH": "depth"}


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


def measure(title: str, inputs: dict[str, Any], profile: dict[str, str], target: str) -> None:
    """The peak memory is that of the largest run so far, so runs go from small to large."""
    start = time.perf_counter()
    results = qgis_process("depm:analyse_survey", inputs, profile)["results"]
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
    print(f"{title}: {seconds:.1f} s, {megabytes:.0f} MB {target}")
    for name in ("TILES", "KRIGING", "GAM"):
        total, cv = results[f"TOTAL_{name}"], results[f"TOTAL_{name}_CV"]
        print(f"  {name.lower():8}{total:.4g}, CV {cv:.1%}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        profile = package.install(package.build_zip(home), home)
        folder = {"OUTPUT_FOLDER": str(home / "results")}
        if REAL_SURVEY.exists():
            fields = dict(
                zip(FIELDS, ("egg.count", "net.area", "temp.surf", "b.depth"), strict=True)
            )
            inputs = {"STATIONS": points_in(REAL_SURVEY, "lon", "lat"), **fields, **folder}
            measure("The 1992 mackerel survey", inputs, profile, "(target: 15 s, 800 MB)")
        measure("The example, to biomass", example_inputs(home / "example"), profile, "")
        inputs = tenfold(home / "large.csv") | folder
        measure("6,000 stations, 1,000,000 cells", inputs, profile, "(target: 180 s, 2000 MB)")


if __name__ == "__main__":
    main()
