"""Writes the library's copy of the land that QGIS ships: `dev.py run python -m tools.land`."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from depm_qgis.survey.boundary.world import LAND_FILE, STEP_DEGREES
from depm_qgis.survey.polygons import polygons_in


def main() -> None:
    world_map = next(Path(os.environ["CONDA_PREFIX"]).glob("**/resources/data/world_map.gpkg"))
    countries = shapely.make_valid(
        shapely.from_wkb(pyogrio.raw.read(world_map, layer="countries")[2])
    )
    land = polygons_in(shapely.union_all(polygons_in(countries), grid_size=STEP_DEGREES))
    _, coordinates, (rings, polygons) = shapely.to_ragged_array(land)
    steps = np.diff(np.round(coordinates / STEP_DEGREES), axis=0, prepend=0).astype(np.int32)
    np.savez_compressed(LAND_FILE, steps=steps.T, rings=rings, polygons=polygons)


if __name__ == "__main__":
    main()
