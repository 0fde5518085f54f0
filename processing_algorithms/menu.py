"""The plugin's entries in the Plugins menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessingModelAlgorithm, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..depm_qgis.base.errors import DepmError, InputError
from ..depm_qgis.base.text import tr
from .example import example_parameters, load_example
from .shared.resources import ICON, MODEL


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._menu = QMenu("&DEPM", iface.pluginMenu())
        self._menu.setIcon(QIcon(str(ICON)))
        self._add(tr("Load the example survey"), self._load_example)
        self._menu.addSeparator()
        self._add(tr("Import stations…"), partial(_open_dialog, "depm:import_stations", {}))
        self._add(tr("Analyse survey…"), self._analyse)
        self._add(tr("Report map…"), partial(_open_dialog, "depm:report_map", {}))
        self._menu.addSeparator()
        self._add(tr("Open the model of the whole chain…"), _open_model)
        iface.pluginMenu().addMenu(self._menu)

    def remove(self) -> None:
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def _add(self, text: str, do: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                do()
            except DepmError as error:
                self._say(escape(str(error)), Qgis.MessageLevel.Critical)

        self._menu.addAction(text).triggered.connect(guarded)

    def _say(self, html: str, level: Any) -> None:
        self._iface.messageBar().pushMessage("DEPM", html, level, 20)

    def _load_example(self) -> None:
        folder = Path(QgsApplication.qgisSettingsDirPath()) / "depm/example"
        project = QgsProject.instance()
        was_empty, stations = not project.count(), load_example(project, folder)
        canvas = self._iface.mapCanvas()
        if was_empty:
            project.setCrs(stations.crs())
        self._iface.layerTreeView().setCurrentLayer(stations)
        # On its next turn the event loop zooms a new project to its first layer: the whole world.
        QgsApplication.processEvents()
        extent = canvas.mapSettings().layerExtentToOutputExtent(stations, stations.extent())
        extent.scale(1.1)
        canvas.setExtent(extent)
        canvas.refresh()
        text = tr("Now try Plugins ▸ DEPM ▸ Analyse survey.")
        address, label = QUrl.fromLocalFile(str(folder)).toString(), tr("Show the files")
        link = f'<a href="{escape(address)}">{escape(label)}</a>'
        self._say(f"{escape(text)} {link}", Qgis.MessageLevel.Info)

    def _analyse(self) -> None:
        parameters = example_parameters(QgsProject.instance(), self._iface.activeLayer())
        _open_dialog("depm:analyse_survey", parameters)


def _require_processing() -> None:
    from qgis import utils

    if not utils.isPluginLoaded("processing"):
        raise InputError(tr("Tick “Processing” under Plugins ▸ Manage and Install Plugins first."))


def _open_dialog(algorithm: str, parameters: dict[str, Any]) -> None:
    _require_processing()
    import processing

    processing.execAlgorithmDialog(algorithm, parameters)


def _open_model() -> None:
    _require_processing()
    from processing.modeler.ModelerDialog import ModelerDialog

    model = QgsProcessingModelAlgorithm()
    # Its source path stays unset, so that saving asks for a place outside the plugin.
    if not model.fromFile(str(MODEL)):
        raise InputError(tr("Cannot open “{path}”. Install the plugin again.", path=MODEL))
    ModelerDialog.create(model).show()
