"""The example surveys in the user's project."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ..depm_qgis.base.errors import InputError
from ..depm_qgis.base.text import tr
from ..depm_qgis.io.storage.files import staged
from . import styles
from .layers.backdrop import show_coast

_SHIPPED = Path(__file__).parents[1] / "depm_qgis/data/examples"
_ROLE = "depm/example"
"""A layer property that holds the parameter for which the layer is the example."""
_SERIES = "depm/example_series"

_GEOMETRY = {
    "STATIONS": "xField=longitude&yField=latitude&crs=EPSG:4326",
    "ADULTS": "geomType=none",
}
_FIELDS = {
    "COUNT": "eggs",
    "STAGES": [f"stage_{stage}" for stage in range(1, 12)],
    "EFFORT": "effort_m2",
    "TEMPERATURE": "temperature",
    "DEPTH": "depth",
    "TIME": "time",
    "SPECIES": 0,
}


def load_example(project: Any, folder: Path) -> Any:
    """Load copies in `folder` of the example's files, once. Returns the layer of stations."""
    if "STATIONS" in (loaded := _loaded(project)):
        return loaded["STATIONS"]
    stations = _open_copy("STATIONS", folder, tr("Example stations"))
    styles.stations("density", tr("eggs/m²"))(stations)
    layers = [stations, _open_copy("ADULTS", folder, tr("Example adults"))]
    project.addMapLayers(layers, False)
    show_coast(project, stations)
    group = project.layerTreeRoot().insertGroup(0, tr("Example survey (simulated)"))
    for layer in layers:
        group.addLayer(layer)
    return stations


def load_peru(project: Any, folder: Path) -> None:
    """Load the two tables that lead to the biomass, once. `folder` gets all, and their credit."""
    for path in (_SHIPPED / "peru1981").iterdir():
        _copy(path, folder)
    title, root = tr("Peru 1981 (Santander et al. 1984)"), project.layerTreeRoot()
    if root.findGroup(title) is None:
        names = {"egg_totals.csv": tr("Peru 1981 eggs"), "hauls.csv": tr("Peru 1981 hauls")}
        layers = [_open(folder / file, "geomType=none", name) for file, name in names.items()]
        group = root.insertGroup(0, title)
        for layer in project.addMapLayers(layers, False):
            group.addLayer(layer)


def load_series(project: Any, folder: Path) -> Any:
    """Load a copy in `folder` of the simulated series, once. Returns its layer."""
    for path in (_SHIPPED / "mackerel").iterdir():
        _copy(path, folder)
    tows = next((x for x in project.mapLayers().values() if x.customProperty(_SERIES)), None)
    if tows is None:
        tows = _open(folder / "stations.csv", _GEOMETRY["STATIONS"], tr("Simulated mackerel"))
        tows.setCustomProperty(_SERIES, True)
        styles.stations("eggs_m2_day", tr("eggs/m²/day"))(tows)
        show_coast(project, tows)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(tows, False))
    return tows


def series_parameters(active_layer: Any) -> dict[str, Any]:
    """What fills the dialog of a series while the simulated one is the active layer."""
    if active_layer is None or active_layer.customProperty(_SERIES) is None:
        return {}
    return {"STATIONS": active_layer.id(), "GROUP": ["year", "period"], "COUNT": "eggs_m2_day"}


def example_parameters(project: Any, active_layer: Any) -> dict[str, Any]:
    """What fills the analysis's dialog while one of the example's layers is the active one."""
    loaded = _loaded(project)
    if "STATIONS" not in loaded or active_layer not in loaded.values():
        return {}
    return {**{role: layer.id() for role, layer in loaded.items()}, **_FIELDS}


def _loaded(project: Any) -> dict[str, Any]:
    layers = project.mapLayers().values()
    return {role: layer for layer in layers if (role := layer.customProperty(_ROLE))}


def _open_copy(role: str, folder: Path, title: str) -> Any:
    path = _copy(_SHIPPED / "anchoveta" / f"{role.lower()}.csv", folder)
    layer = _open(path, _GEOMETRY[role], title)
    layer.setCustomProperty(_ROLE, role)
    return layer


def _copy(shipped: Path, folder: Path) -> Path:
    """A copy that is there already is kept, since the user may have edited it."""
    path = folder / shipped.name
    if not path.exists():
        with staged() as staging:
            shutil.copyfile(shipped, staging.file(path))
    return path


def _open(path: Path, geometry: str, title: str) -> Any:
    layer = QgsVectorLayer(f"{path.as_uri()}?type=csv&{geometry}", title, "delimitedtext")
    if not layer.isValid():
        raise InputError(tr("Cannot read “{path}”. Delete it to get a new copy.", path=path))
    return layer
