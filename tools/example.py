"""Writes the simulated example surveys: `dev.py run python -m tools.example`."""

from __future__ import annotations

import csv
import json
from pathlib import Path

import numpy as np

from depm_qgis.base.table import Table
from depm_qgis.examples import mackerel
from depm_qgis.examples.anchoveta import FOLDER, SEED, simulate_survey


def _write(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, table.fields, lineterminator="\n")
        writer.writeheader()
        writer.writerows(table.rows())


def main() -> None:
    survey = simulate_survey(np.random.default_rng(SEED))
    _write(survey.stations, FOLDER / "stations.csv")
    _write(survey.adults, FOLDER / "adults.csv")
    (FOLDER / "truth.json").write_text(json.dumps(survey.truth, indent=2) + "\n", encoding="utf-8")
    series = mackerel.simulate_series(np.random.default_rng(mackerel.SEED))
    _write(series.stations, mackerel.FOLDER / "stations.csv")
    _write(series.truth, mackerel.FOLDER / "truth.csv")


if __name__ == "__main__":
    main()
