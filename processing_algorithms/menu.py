"""The plugin's entries in the Plugins menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..depm_qgis.base.errors import DepmError, InputError
from ..depm_qgis.base.text import tr
from .example import example_parameters, load_example, load_peru, load_series, series_parameters
from .framework.resources import ICON
from .manual.site import help_url
from .whole_chain import read_model


class Menu:
    def __init__(self, iface: Any, panel: Any) -> None:
        """`panel` is the action that opens the dock."""
        self._iface = iface
        self._menu = QMenu("&DEPM", iface.pluginMenu())
        self._menu.setIcon(QIcon(str(ICON)))
        self._menu.addAction(panel)
        self._menu.addSeparator()
        self._add(tr("Load the example survey"), self._load_example)
        self._add(tr("Load the example series"), self._load_series)
        self._add(tr("Load the Peruvian survey of 1981"), self._load_peru)
        self._menu.addSeparator()
        self._add(tr("Import stations…"), partial(open_dialog, "depm:import_stations", {}))
        self._add(tr("Check survey…"), partial(open_dialog, "depm:check_survey", {}))
        self._add(tr("Analyse survey…"), self._analyse)
        self._add(tr("Analyse series…"), self._analyse_series)
        self._add(tr("Report map…"), partial(open_dialog, "depm:report_map", {}))
        self._menu.addSeparator()
        self._add(
            tr("Open the model of the whole chain…"), lambda: _open_model(iface.activeLayer())
        )
        self._add(tr("Help and tutorials"), lambda: QDesktopServices.openUrl(QUrl(help_url())))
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
        folder = _in_profile("example")
        self._show(load_example, folder)
        self._suggest(tr("Now try Plugins ▸ DEPM ▸ Analyse survey."), folder)

    def _load_series(self) -> None:
        folder = _in_profile("series")
        self._show(load_series, folder)
        self._suggest(tr("Now try Plugins ▸ DEPM ▸ Analyse series."), folder)

    def _show(self, load: Callable[[Any, Path], Any], folder: Path) -> None:
        project = QgsProject.instance()
        was_empty, stations = not project.count(), load(project, folder)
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

    def _load_peru(self) -> None:
        folder = _in_profile("peru1981")
        load_peru(QgsProject.instance(), folder)
        text = tr(
            "In the Processing Toolbox, run “Production from half-day totals (Peru 1981)” "
            "on the eggs, "
            "“Adult parameters” on the hauls, and then “Spawning biomass”."
        )
        self._suggest(text, folder)

    def _suggest(self, text: str, folder: Path) -> None:
        address, label = QUrl.fromLocalFile(str(folder)).toString(), tr("Show the files")
        link = f'<a href="{escape(address)}">{escape(label)}</a>'
        self._say(f"{escape(text)} {link}", Qgis.MessageLevel.Info)

    def _analyse(self) -> None:
        parameters = example_parameters(QgsProject.instance(), self._iface.activeLayer())
        open_dialog("depm:analyse_survey", parameters)

    def _analyse_series(self) -> None:
        open_dialog("depm:analyse_series", series_parameters(self._iface.activeLayer()))


def _in_profile(name: str) -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "depm" / name


def _require_processing() -> None:
    from qgis import utils

    if not utils.isPluginLoaded("processing"):
        raise InputError(tr("Tick “Processing” under Plugins ▸ Manage and Install Plugins first."))


def open_dialog(algorithm: str, parameters: dict[str, Any]) -> None:
    _require_processing()
    import processing

    processing.execAlgorithmDialog(algorithm, parameters)


def _open_model(active_layer: Any) -> None:
    _require_processing()
    from processing.modeler.ModelerDialog import ModelerDialog

    model = read_model()
    model.setDesignerParameterValues(example_parameters(QgsProject.instance(), active_layer))
    ModelerDialog.create(model).show()
