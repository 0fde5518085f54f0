"""No number moves unless it is meant to: see tests/data/recorded."""

import json
import numbers
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis import core

from tests.support.data import PUBLISHED

_BASE_MAP = ("layer_styles", "land", "coast", "locator", "map_towns", "map_mask")


def summed(path):
    """The size and sums of each layer or raster in a file or a folder."""
    found = {}
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file.suffix == ".tif":
            cells = gdal.Open(str(file)).ReadAsArray().astype(float)
            cells = cells[cells != -9999]
            found |= {f"{file.stem}/cells": cells.size, f"{file.stem}/sum": np.abs(cells).sum()}
        elif file.suffix == ".gpkg":
            for part in core.QgsProviderRegistry.instance().querySublayers(str(file)):
                if part.name() not in _BASE_MAP:
                    found |= sums_of(core.QgsVectorLayer(part.uri()), part.name())
    return found


def sums_of(layer, name):
    rows = [feature.attributeMap() for feature in layer.getFeatures()]
    found = {f"{name}/rows": len(rows)}
    for field in layer.fields():
        cells = [row[field.name()] for row in rows]
        if field.isNumeric() and field.name() != "fid":
            known = [abs(x) for x in cells if isinstance(x, numbers.Real) and np.isfinite(x)]
            found[f"{name}/{field.name()}"] = sum(known)
    return found


def check_recorded(survey, name, results, outputs, config):
    """The numbers among the results, and the sums of these outputs. `--record` rewrites them."""
    found = {k: v for k, v in results.items() if isinstance(v, numbers.Real)}
    for output in outputs & results.keys():
        found |= summed(Path(results[output]))
    path = PUBLISHED / f"recorded/{survey}.json"
    recorded = json.loads(path.read_text(encoding="utf-8"))
    if config.getoption("--record"):
        recorded[name] = {key: float(f"{value:.9g}") for key, value in sorted(found.items())}
        path.write_text(json.dumps(recorded, indent=0, ensure_ascii=False) + "\n", encoding="utf-8")
    assert {key: found.get(key) for key in recorded[name]} == pytest.approx(
        recorded[name], rel=1e-4, abs=1e-9
    )
