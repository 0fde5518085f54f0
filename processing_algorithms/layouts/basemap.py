"""The land, towns and locator of a map, kept in a GeoPackage so that it opens anywhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely
from qgis.core import QgsCoordinateTransformContext

from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.chart import NorthArrow, Window
from ...depm_qgis.report.maps.locator import coarse_land, region_around
from ...depm_qgis.report.maps.towns import Name, Towns, coastal_towns
from ...depm_qgis.survey.boundary.world import world_land
from ...depm_qgis.survey.frame import Frame
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.polygons import polygons_in
from .. import styles
from ..layers.entries import Entry
from ..layers.writing import VectorData


@dataclass(frozen=True)
class BaseMap:
    """What all panels share. The `mask` hides the corners of cells that pass the boundary."""

    land: Entry
    locator: Entry
    towns: Entry | None
    mask: Entry | None
    arrow: NorthArrow
    credit: str

    @property
    def drawn(self) -> list[Entry]:
        return [entry for entry in (self.towns, self.land, self.mask) if entry]

    @property
    def entries(self) -> list[Entry]:
        return [*self.drawn, self.locator]


def write_features(path: Path, name: str, features: Features) -> None:
    """Add a layer in the features' own frame."""
    VectorData(features, None, QgsCoordinateTransformContext()).write(path, name)


def write_areas(path: Path, name: str, frame: Frame, shapes: object) -> None:
    parts = polygons_in(shapes)
    table = Table({"part": list(range(1, len(parts) + 1))})
    write_features(path, name, Features(frame, "polygon", parts, table))


def write_basemap(
    path: Path,
    window: Window,
    width_mm: float,
    land: shapely.Geometry,
    data: shapely.Geometry,
    *,
    edge: shapely.Geometry | None,
    towns: Towns | None,
    group: str = "",
) -> BaseMap:
    """Add the layers for maps about so wide. Shapes are in km. Safe in a worker thread.

    Names and the north arrow keep off the `data`, and rasters are cut at the `edge`.
    """
    frame = window.frame
    write_areas(path, "land", frame, land)
    write_areas(path, "locator", frame, coarse_land(region_around(window), world_land()))
    arrow = window.north_arrow(width_mm, data)
    names = towns.placed(window, width_mm, data, arrow.room) if towns else []
    if names:
        write_features(path, "map_towns", _named_points(frame, names))
    if edge is not None:
        write_areas(path, "map_mask", frame, (window.box | edge).envelope.buffer(1) - edge)
    named = Entry(path.name, "map_towns", tr("Towns"), group, styles.towns("name", "side"))
    mask = Entry(path.name, "map_mask", tr("Outside the boundary"), group, styles.mask(), False)
    return BaseMap(
        Entry(path.name, "land", tr("Land"), group, styles.land()),
        Entry(path.name, "locator", tr("Land in the locator"), group, styles.land(), False),
        named if names else None,
        None if edge is None else mask,
        arrow,
        tr("Towns: GeoNames.") if names and towns is coastal_towns() else "",
    )


def _named_points(frame: Frame, names: Sequence[Name]) -> Features:
    """Each `side` is QGIS's number for it, in reading order from the north-west."""
    sides = [4 + east - 3 * north for east, north in (name.side for name in names)]
    table = Table({"name": [name.text for name in names], "side": sides})
    return Features(frame, "point", shapely.points([name.xy for name in names]), table)
