"""Analyse series on 40 to 400 simulated surveys of 65 stations, to the last file.

`python3 dev.py benchmark series [SURVEYS …]`. The peer is Analyse survey, once for each survey.
"""

from __future__ import annotations

import csv
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from qgis import core
from scipy.spatial.distance import cdist

from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.frame import Frame
from tools.provider import loaded

from ._timing import peak_megabytes

STATIONS, SPACING_KM = 65, 33.0
ESTIMATORS = ["tiles", "kriging", "gam"]
FRAME = Frame(-62.9, 47.6)
"""The southern Gulf of St Lawrence, whose coast is intricate."""


def write_surveys(path: Path, count: int) -> None:
    """Ten surveys a year of one fixed grid, each with patches of its own."""
    rng, steps = np.random.default_rng(1), SPACING_KM * np.arange(-7, 8)
    xy = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)
    land = shapely.multipolygons(world_land(shapely.box(-67, 45, -59, 50)))
    xy = xy[~shapely.intersects_xy(land, *FRAME.to_lonlat(xy).T)]
    xy = xy[np.sort(np.argsort(np.hypot(*xy.T), kind="stable")[:STATIONS])]
    root = np.linalg.cholesky(np.exp(-3 * cdist(xy, xy) / 150) + 0.2 * np.eye(STATIONS))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["cruise", "date", "lon", "lat", "temperature", "effort", "eggs"])
        for survey in range(count):
            date = f"{1980 + survey // 10}-{1 + survey % 10:02}-15"
            lonlat = FRAME.to_lonlat(xy + rng.normal(0, 0.3, xy.shape)).round(4)
            celsius = (11 - xy[:, 1] / 80 + rng.normal(0, 0.5, STATIONS)).round(1)
            eggs = rng.poisson(20 * np.exp(root @ rng.normal(size=STATIONS)))
            for place, *cells in zip(lonlat, celsius, eggs, strict=True):
                writer.writerow([survey + 1, date, *place, cells[0], 0.5, cells[1]])


def seconds(algorithm: Any, surveys: int, **more: Any) -> float:
    """Of CPU."""
    with tempfile.TemporaryDirectory() as folder:
        write_surveys(sheet := Path(folder, "stations.csv"), surveys)
        address = f"{sheet.as_uri()}?type=csv&xField=lon&yField=lat&crs=EPSG:4326"
        stations = core.QgsVectorLayer(address, "stations", "delimitedtext")
        fields = {"COUNT": "eggs", "EFFORT": "effort", "TEMPERATURE": "temperature"}
        given = {"STATIONS": stations, "OUTPUT_FOLDER": f"{folder}/results", **fields, **more}
        context, start = core.QgsProcessingContext(), time.process_time()
        results, _ = algorithm.run(given, context, core.QgsProcessingFeedback(), {}, False)
        if results.get("GROUP_COUNT", 1) != surveys:
            raise SystemExit("A survey failed.")
        return time.process_time() - start


def main(*counts: str) -> None:
    with loaded() as provider:
        alone = min(seconds(provider.algorithm("analyse_survey"), 1) for _ in range(2))
        print(f"Analyse survey on one of them: {alone:.1f} s\n")
        print("| Surveys | Time | For each | Times faster than single runs | Peak memory |")
        print("| --- | --- | --- | --- | --- |")
        for count in map(int, counts or (40, 100, 400)):
            series = provider.algorithm("analyse_series")
            taken = seconds(series, count, GROUP="cruise", ESTIMATORS=ESTIMATORS)
            cells = f"{taken:.0f} s | {taken / count:.2f} s | {count * alone / taken:.1f}"
            print(f"| {count} | {cells} | {peak_megabytes():.0f} MB |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
