"""The land of a map and of its locator, kept in a GeoPackage so that it opens anywhere."""

from __future__ import annotations

from pathlib import Path

import shapely
from qgis.core import QgsCoordinateTransformContext

from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.locator import coarse_land, region_around
from ...depm_qgis.survey.boundary.world import world_land
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.polygons import polygons_in
from .. import styles
from ..layers.entries import Entry
from ..layers.writing import VectorData


def write_features(path: Path, name: str, features: Features) -> None:
    """Add a layer in the features' own frame."""
    VectorData(features, None, QgsCoordinateTransformContext()).write(path, name)


def write_areas(path: Path, name: str, frame: Frame, shapes: object) -> None:
    parts = polygons_in(shapes)
    table = Table({"part": list(range(1, len(parts) + 1))})
    write_features(path, name, Features(frame, "polygon", parts, table))


def write_basemap(path: Path, window: Window, land: shapely.Geometry) -> tuple[Entry, Entry]:
    """Add the map's land, which is given in km, and the locator's. Safe in a worker thread."""
    write_areas(path, "land", window.frame, land)
    write_areas(path, "locator", window.frame, coarse_land(region_around(window), world_land()))
    group = tr("Base map")
    return (
        Entry(path.name, "land", tr("Land"), group, styles.land()),
        Entry(path.name, "locator", tr("Land in the locator"), group, styles.land(), False),
    )
