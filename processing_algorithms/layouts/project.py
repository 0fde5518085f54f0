"""A folder of results as a QGIS project with its report map. For the main thread only."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import shapely
from qgis.core import Qgis, QgsProject, QgsReferencedRectangle
from qgis.PyQt import sip

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage import geopackage
from ...depm_qgis.io.storage.files import cannot_write
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.towns import coastal_towns
from ...depm_qgis.survey.frame import Frame
from ..framework.threads import crs_of
from ..layers.entries import Entry, Warn, load_entries
from .basemap import write_basemap
from .export import export
from .items import rectangle_of
from .report_layout import MapPlan, Panel, add_layout, likely_width_mm

__all__ = ["Entry", "Panel", "load_entries", "private_project", "write_project"]


def write_project(
    folder: Path,
    entries: Sequence[Entry],
    panels: Sequence[Panel],
    *,
    title: str,
    frame: Frame,
    extent: shapely.Geometry,
    land: shapely.Geometry,
    warn: Warn,
    credit: str = "",
    project_file: str = "survey.qgz",
    map_file: str = "map.pdf",
    adapt: Callable[[Any, Mapping[Entry, Any]], None] = lambda layout, layers: None,
) -> list[Entry]:
    """Write a project and its map's PDF beside the entries, and store each entry's style.

    `extent` and `land` are in the frame's km. The land is added to the first GeoPackage.
    `adapt` may change the layout before it is drawn.
    Returns the entries with the land's, for `load_entries` once the folder is in its place.
    """
    window = Window.around(frame, extent)
    store = next((entry.file for entry in entries if entry.layer), "land.gpkg")
    width_mm, towns = likely_width_mm(len(panels), window), coastal_towns()
    base = write_basemap(
        folder / store,
        window,
        width_mm,
        land,
        extent,
        edge=extent,
        towns=towns,
        group=tr("Base map"),
    )
    plan = MapPlan(title, window, panels, base, credit=credit)
    # The land lies over the rasters, and under the first group, which has the stations.
    first = [entry for entry in entries if entry.group == entries[0].group]
    entries = [*first, *base.entries, *(entry for entry in entries if entry not in first)]
    with private_project() as project:
        layers = load_entries(project, folder, entries, warn)
        styled = [entry for entry in layers if entry.style]
        for entry in (x for x in styled if not x.layer):  # While their labels have the units.
            _store_style(layers[entry], entry, folder)
        adapt(layout := add_layout(project, plan, layers), layers)
        export(layout, folder / map_file, "pdf")
        # Last, since writing upsets the file's readers. A layer shown twice keeps its last style.
        for entry in {(x.file, x.layer): x for x in styled if x.layer}.values():
            _store_style(layers[entry], entry, folder)
        _save(project, folder / project_file, title, window)
    for entry in entries:  # QGIS leaves statistics beside each raster that it has opened.
        (folder / f"{entry.file}.aux.xml").unlink(missing_ok=True)
    return [entry for entry in entries if entry not in (base.locator, base.mask)]


@contextmanager
def private_project() -> Iterator[Any]:
    """A project that the user never sees, whose files are all closed when the block ends."""
    project = QgsProject()
    try:
        yield project
    finally:
        project.layoutManager().clear()
        project.removeAllMapLayers()
        sip.delete(project)


def _store_style(layer: Any, entry: Entry, folder: Path) -> None:
    """So that the layer looks the same in any project. QGIS overlooks a full disk, so we look."""
    path = folder / entry.file
    if entry.layer is None:
        path = path.with_suffix(".qml")
        is_whole = layer.saveNamedStyle(str(path))[1] and _is_whole(path.read_bytes())
    else:
        store = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
        store(entry.layer, "", True, "")
        with geopackage.opened(path) as database:
            is_whole = (entry.layer, entry.layer) in geopackage.styles(database)
    if not is_whole:
        raise cannot_write(path.name)


def _is_whole(document: bytes) -> bool:
    return document.rstrip().endswith(b"</qgis>")


def _save(project: Any, path: Path, title: str, window: Window) -> None:
    crs = crs_of(window.frame)
    project.setTitle(title)
    project.setCrs(crs)
    project.setEllipsoid("EPSG:7030")
    project.setDistanceUnits(Qgis.DistanceUnit.NauticalMiles)
    project.setAreaUnits(Qgis.AreaUnit.SquareKilometers)
    project.displaySettings().setCoordinateType(Qgis.CoordinateDisplayType.MapGeographic)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(rectangle_of(window), crs))
    project.setFilePathStorage(Qgis.FilePathType.Relative)
    if not project.write(str(path)):
        raise cannot_write(path.name, project.error())
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        if archive.testzip() is None and _is_whole(archive.read(f"{path.stem}.qgs")):
            return
    raise cannot_write(path.name)
