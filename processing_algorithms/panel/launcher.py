"""The button that opens the dock, which is built only when it is first wanted."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ...depm_qgis.base.text import tr
from ..framework.resources import ICON
from .dock import Dock
from .state import ENTRY

_WIDTH_PX = 430


class Launcher:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.dock: Dock | None = None
        self.action = QAction(QIcon(str(ICON)), tr("DEPM survey"))
        self.action.setToolTip(tr("From a station sheet to a map and a report"))
        self.action.triggered.connect(self.open)
        iface.addToolBarIcon(self.action)
        QgsProject.instance().readProject.connect(self._open_if_used)

    def open(self) -> None:
        if self.dock is None:
            self.dock, area = Dock(self._iface), Qt.DockWidgetArea.RightDockWidgetArea
            # As a tab, since a low screen has no room for it beneath the toolbox.
            self._iface.addTabifiedDockWidget(area, self.dock, [], True)
            self._iface.mainWindow().resizeDocks(
                [self.dock], [_WIDTH_PX], Qt.Orientation.Horizontal
            )
        self.dock.setUserVisible(True)

    def remove(self) -> None:
        QgsProject.instance().readProject.disconnect(self._open_if_used)
        self._iface.removeToolBarIcon(self.action)
        if self.dock is not None and not sip.isdeleted(self.dock):
            self.dock.shut()
            self._iface.removeDockWidget(self.dock)
            sip.delete(self.dock)
        self.dock = None

    def _open_if_used(self) -> None:
        if QgsProject.instance().readEntry(*ENTRY)[1]:
            self.open()
