"""Installs the plugin in an empty profile, and analyses the example survey with `qgis_process`."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from depm_qgis.eggs.incubation.species_file import PRESETS
from depm_qgis.examples.anchoveta import FIELDS, FOLDER, SPECIES, STAGES, beside_truth

from . import package


def points_in(path: Path, x: str, y: str) -> str:
    """A CSV file of longitudes and latitudes as a layer that Processing can open."""
    return f"delimitedtext://{path.as_uri()}?type=csv&xField={x}&yField={y}&crs=EPSG:4326"


def qgis_process(
    algorithm: str, inputs: Mapping[str, Any], profile: Mapping[str, str]
) -> dict[str, Any]:
    """Run an algorithm, and give its results and its log."""
    done = subprocess.run(
        ["qgis_process", "--json", "run", algorithm, "-"],
        input=json.dumps({"inputs": inputs}),
        env={**os.environ, **profile},
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        raise RuntimeError(f"qgis_process ended with {done.returncode}:\n{done.stderr}")
    return dict(json.loads(done.stdout))


def example_inputs(folder: Path) -> dict[str, Any]:
    return {
        "STATIONS": points_in(FOLDER / "stations.csv", "longitude", "latitude"),
        **{part.upper(): field for part, field in FIELDS.items()},
        "STAGES": list(STAGES),
        "SPECIES": PRESETS.index(SPECIES),
        "ADULTS": str(FOLDER / "adults.csv"),
        "OUTPUT_FOLDER": str(folder),
    }


def main(folder: Path) -> None:
    print("Analysing the simulated anchoveta survey with qgis_process.", flush=True)
    with tempfile.TemporaryDirectory() as home:
        profile = package.install(package.build_zip(Path(home)), Path(home))
        done = qgis_process("depm:analyse_survey", example_inputs(folder), profile)
    for text in done["log"].get("warning", []):
        print("Warning:", text)
    print(f"\n{beside_truth(done['results'])}\n")
    print(f"The results are in {folder}. Open report.html in a browser, or survey.qgz in QGIS.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
