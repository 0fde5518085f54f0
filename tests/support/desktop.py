"""A window of QGIS's own widgets that stands in for its desktop, and a mouse to work it with."""

import time
from contextlib import contextmanager

from qgis import core, gui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QMainWindow, QMenu

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Desktop:
    """It answers to the names of `iface` that the plugin uses."""

    def __init__(self):
        window = self.window = QMainWindow()
        canvas, view = gui.QgsMapCanvas(window), gui.QgsLayerTreeView(window)
        menu, bar, vertices = QMenu(window), gui.QgsMessageBar(window), QAction(window)
        view.setModel(core.QgsLayerTreeModel(core.QgsProject.instance().layerTreeRoot(), view))
        window.setCentralWidget(canvas)
        window.resize(1366, 640)
        for widget in (view, bar):
            widget.hide()
        self.mainWindow, self.mapCanvas = lambda: window, lambda: canvas
        self.pluginMenu, self.messageBar = lambda: menu, lambda: bar
        self.layerTreeView, self.activeLayer = lambda: view, view.currentLayer
        self.actionVertexToolActiveLayer = lambda: vertices
        self.addToolBarIcon, self.removeToolBarIcon = window.addAction, window.removeAction
        self.addTabifiedDockWidget = lambda area, dock, *_: window.addDockWidget(area, dock)
        self.removeDockWidget = window.removeDockWidget

    @classmethod
    @contextmanager
    def holding(cls, plugin):
        """With the plugin loaded into it, in English."""
        from depm.depm_qgis.base.text import set_language

        plugin.unload()
        desktop = plugin.iface = cls()
        plugin.initGui()
        set_language("en")
        try:
            yield desktop
        finally:
            plugin.unload()
            # Its widgets listen to the project, so left alive they would take part in later tests.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            desktop.mapCanvas().stopRendering()
            sip.delete(desktop.window)
            plugin.iface = None
            plugin.initProcessing()
            set_language("en")


def wait_until(is_done, pause_s=0.02):
    """Let the window and its tasks run. The limit only keeps a fault from hanging the tests."""
    limit = time.monotonic() + 600
    while not is_done():
        assert time.monotonic() < limit
        QCoreApplication.processEvents()
        time.sleep(pause_s)
    QCoreApplication.processEvents()


def click(widget):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, LEFT)


def open_step(dock, step):
    bar = dock.steps.tabBar()
    QTest.mouseClick(bar, LEFT, PLAIN, bar.tabRect(dock.steps.indexOf(step)).center())
    QCoreApplication.processEvents()


def pick(choice, start):
    """Open a list, and take the entry that starts so."""
    index = choice.findText(start, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0 and choice.isVisible()
    choice.showPopup()
    choice.view().setCurrentIndex(choice.model().index(index, 0))
    QTest.keyClick(choice.view(), Qt.Key.Key_Enter)


def drop(widget, path):
    files, at, copy = QMimeData(), QPoint(50, 50), Qt.DropAction.CopyAction
    files.setUrls([QUrl.fromLocalFile(str(path))])
    for kind in (QDragEnterEvent, QDropEvent):
        QCoreApplication.sendEvent(widget, kind(at, copy, files, LEFT, PLAIN))
    QTest.qWait(1)


def press(widget, at):
    QTest.mousePress(widget, LEFT, PLAIN, at.toPoint())


def move(widget, to):
    """With the button held, which `QTest.mouseMove` does not send."""
    event = QMouseEvent(QEvent.Type.MouseMove, QPointF(to), Qt.MouseButton.NoButton, LEFT, PLAIN)
    QCoreApplication.sendEvent(widget, event)


def drag(chart, handle, to):
    press(chart, chart.handles(chart.variogram)[handle])
    move(chart, to)
    QTest.mouseRelease(chart, LEFT, PLAIN, to.toPoint())
