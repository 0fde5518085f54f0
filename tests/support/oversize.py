"""Makes oversize requests under a memory cap, and prints what each was told, as JSON."""

import json
import resource
import tempfile
from pathlib import Path

import shapely
from qgis.core import QgsField, QgsProcessingException
from qgis.PyQt.QtCore import QMetaType

from tests.support.capped import cap_memory, many_stations
from tests.support.cases import Inputs
from tests.support.qgis import polygon_km, run, table
from tools.provider import loaded

HEADROOM_BYTES = 800_000_000
CPU_SECONDS = 120
"""Far more than the refusals need, and far less than the work would."""


def _sheet(folder, name, text="", size=None):
    path = folder / name
    with path.open("w") as stream:
        stream.write(text)
        stream.truncate(size)
    return {"FILE": str(path)}


def _wide_table():
    rows = 101_000
    layer = table(day=["2020-01-01"] * rows, gonad=[1.0] * rows, gutted=[20.0] * rows)
    for i in range(200):  # Virtual fields take no memory until they are read.
        layer.addExpressionField("1", QgsField(f"note_{i}", QMetaType.Type.Int))
    return layer


def requests(folder):
    """Each is an algorithm, and what to change in its case."""
    most, many = many_stations(126, 400), many_stations(51, 160)
    crowded = {"STATIONS": many, "VALUE": "eggs", "STRATUM": None, "TARGETS": None, "MODEL": 1}
    smooth = {"STATIONS": many, "COUNT": "eggs", "EFFORT": None, "COVARIATES": [], "TARGETS": None}
    bounded = {"BOUNDARY": polygon_km(shapely.box(-520, -520, 520, 520))}  # Slow to draw each time.
    spacings = ",".join(map(str, range(5, 25)))
    return {
        "stations": ("tessellate", {"STATIONS": most, "VALUE": "eggs", "STRATUM": None}),
        "kriged cells": ("krige", {"CELL_KM": 1e-3}),
        "cells of the whole survey": (
            "analyse_survey",
            {"CELL_KM": 1e-3, "OUTPUT_FOLDER": str(folder)},
        ),
        "simulated cells": ("simulate_designs", {"CELL_KM": 1e-3}),
        "one kriging system": ("krige", crowded | {"MAX_POINTS": 0}),
        "kriging neighbours": ("krige", crowded | bounded | {"MAX_POINTS": 5000}),
        "likelihood": ("likelihood_geostatistics", {"STATIONS": many, "VALUE": "eggs"}),
        "basis functions": ("gam_density", smooth | bounded | {"SPACE_K": 5000}),
        "permutations": ("quotient_analysis", {"REPLICATES": 10**9}),
        "classes": ("quotient_analysis", {"CLASS_WIDTH": 1e-9}),
        "bootstrap": ("egg_production", {"REPLICATES": 10**9}),
        "simulated fields": ("simulate_designs", {"REPLICATES": 10**9}),
        "designs": (
            "simulate_designs",
            {"TRANSECT_SPACINGS": spacings, "STATION_SPACINGS": spacings},
        ),
        "transects": ("plan_transects", {"TRANSECT_SPACING": 1e-6}),
        "planned stations": ("plan_transects", {"STATION_SPACING": 1e-6}),
        "paths": ("population_feedback", {"REPLICATES": 100_000, "YEARS_AHEAD": 1000}),
        "rows times fields": ("weekly_indices", {"FISH": _wide_table(), "ACTIVE": None}),
        "file size": ("import_stations", _sheet(folder, "long.csv", size=201_000_000)),
        "columns": ("import_table", _sheet(folder, "wide.csv", ("1," * 100_000 + "\n") * 3)),
    }


def main():
    answers = {}
    with tempfile.TemporaryDirectory() as folder, loaded():
        inputs, asked = Inputs(Path(folder)), requests(Path(folder))
        cap_memory(HEADROOM_BYTES)
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        for label, (name, changes) in asked.items():
            try:
                run(name, **inputs.of(name) | changes)
            except QgsProcessingException as error:
                answers[label] = str(error)
            else:
                answers[label] = "accepted"
        print(json.dumps(answers), flush=True)


if __name__ == "__main__":
    main()
