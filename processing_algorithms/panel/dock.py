"""The dock: a sheet and its survey above, the steps in the middle, and the work in hand below."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import QtWidgets as qt
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer

from ...depm_qgis.base.text import tr
from ...depm_qgis.examples.anchoveta import FOLDER
from ..parameters.sheet import SUFFIXES, sheet_kinds
from .controller import Controller
from .overlay import Marks, Overlay
from .runs import Runs
from .steps.area import AreaStep
from .steps.at_sea import AtSeaStep
from .steps.report import ReportStep
from .steps.results import ResultsStep
from .steps.stations import StationsStep
from .steps.variogram import VariogramStep
from .widgets import Choice, Text, button, heading, in_row

_NARROW_TABS = """
QTabBar::tab {padding: 4px 7px; border: none; border-bottom: 3px solid transparent}
QTabBar::tab:selected {background: palette(base); border-bottom-color: palette(highlight)}
"""


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("DEPM survey"), objectName="DepmSurvey", acceptDrops=True)
        self.panel = panel = Controller(iface, QgsProject.instance(), self)
        self.runs, self.overlay = Runs(panel), Overlay(panel.canvas)
        parts = panel, self.runs, self.overlay
        self.stations, self.area = StationsStep(*parts), AreaStep(*parts)
        self.variogram, self.results = VariogramStep(*parts), ResultsStep(*parts)
        self.report, self.at_sea = ReportStep(*parts), AtSeaStep(*parts)
        self.steps = qt.QTabWidget(usesScrollButtons=False)
        self.steps.setStyleSheet(_NARROW_TABS)
        for step in (
            self.stations,
            self.area,
            self.variogram,
            self.results,
            self.report,
            self.at_sea,
        ):
            self.steps.addTab(step, step.title())
        self.pages = qt.QStackedWidget()
        self.pages.addWidget(self._welcome())
        self.pages.addWidget(self.steps)
        self.setWidget(qt.QWidget())
        column = qt.QVBoxLayout(self.widget(), spacing=4)
        column.setContentsMargins(4, 4, 4, 4)
        for widget in (self._header(), self._banner(), self.pages, self._footer()):
            column.addWidget(widget, int(widget is self.pages))
        panel.changed.connect(self._display)
        panel.jobs.changed.connect(self._display_progress)
        self.steps.currentChanged.connect(self._display)
        self.visibilityChanged.connect(self._display)
        panel.reopen()

    def shut(self) -> None:
        """Leave nothing behind in the project's signals, the canvas or the task manager."""
        self.visibilityChanged.disconnect(self._display)
        self.panel.changed.disconnect(self._display)
        self.panel.close()
        for part in (self.overlay, self.at_sea.picker):
            if not sip.isdeleted(part):
                sip.delete(part)

    def dragEnterEvent(self, event: Any) -> None:
        if _dropped_file(event):
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        if path := _dropped_file(event):
            event.setDropAction(Qt.DropAction.CopyAction)  # A move would delete the sheet.
            event.accept()
            # Later, since the program that it came from waits until the drop has returned.
            QTimer.singleShot(0, partial(self.open_sheet, path))

    def open_sheet(self, path: Path, **options: Any) -> None:
        state, yes = self.panel.state, qt.QMessageBox.StandardButton.Yes
        text = tr(
            "Another sheet starts afresh, without the stations that you left out and your "
            "variograms. Go on?"
        )
        if (state.left_out or state.variograms) and qt.QMessageBox.question(
            self, self.windowTitle(), text
        ) != yes:
            return
        self.steps.setCurrentWidget(self.stations)
        self.panel.open_sheet(path, **options)

    def _welcome(self) -> qt.QWidget:
        page = qt.QFrame(objectName="welcome")
        page.setStyleSheet("#welcome {border: 2px dashed palette(mid); border-radius: 8px}")
        text = Text(tr("A CSV, Excel or ODS file with a row for each tow. It is never changed."))
        self.browse = button(tr("Choose a sheet…"), self._browse)
        self.example = button(tr("Try the simulated example"), self._open_example)
        column = qt.QVBoxLayout(page, spacing=10)
        column.addStretch()
        for label in (heading(tr("Drop your station sheet here")), text):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(label)
        for widget in (self.browse, self.example):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        return page

    def _header(self) -> qt.QWidget:
        self.sheet, self.survey = heading(""), Choice(self.panel.choose_another)
        self.sheet.setWordWrap(False)
        self.survey.setToolTip(
            tr("The sheet holds several surveys. This one is shown and analysed.")
        )
        self.survey.setMinimumContentsLength(17)
        self.reread = _tool("mActionRefresh", tr("Read the sheet again"), self.panel.read_sheet)
        other = _tool("mActionFileOpen", tr("Choose a sheet…"), self._browse)
        self.header = in_row(self.sheet, self.survey, self.reread, other)
        self.header.layout().setStretch(0, 1)
        return self.header

    def _banner(self) -> qt.QWidget:
        self.message = Text()
        self.retry = _tool("mActionRefresh", tr("Try again"), self.panel.retry)
        self.banner = in_row(self.message, self.retry)
        self.banner.setObjectName("banner")
        self.banner.setStyleSheet(
            "#banner {background: #fde7d9} QLabel {color: black; margin: 4px}"
        )
        self.banner.setMaximumHeight(150)
        return self.banner

    def _footer(self) -> qt.QWidget:
        self.progress = qt.QProgressBar()
        self.cancel = button(tr("Cancel"), self.panel.jobs.cancel)
        self.make = button(tr("Make map and report"), self._make)
        self.make.setStyleSheet("font-weight: bold")
        self.footer = in_row(self.progress, self.cancel, self.make)
        return self.footer

    def _browse(self) -> None:
        start = str(Path(self.panel.state.sheet).parent) if self.panel.state.sheet else ""
        if path := qt.QFileDialog.getOpenFileName(
            self, tr("Choose a sheet…"), start, sheet_kinds()
        )[0]:
            self.open_sheet(Path(path))

    def _open_example(self) -> None:
        title, adults = tr("Example survey (simulated)"), str(FOLDER / "adults.csv")
        self.open_sheet(FOLDER / "stations.csv", title=title, SPECIES=0, ADULTS=adults)

    def _make(self) -> None:
        is_made = self.runs.file("map", "OUTPUT") is not None
        if self.steps.currentWidget() is not self.results or is_made:
            self.steps.setCurrentWidget(self.report)
        self.runs.make_report()

    def _display(self) -> None:
        panel, step = self.panel, self.steps.currentWidget()
        has_sheet = bool(panel.state.sheet)
        self.pages.setCurrentIndex(int(has_sheet))
        self.header.setVisible(has_sheet)
        self.footer.setVisible(has_sheet)
        self.sheet.setText(Path(panel.state.sheet).name)
        self.message.setText(panel.message)
        self.banner.setVisible(bool(panel.message))
        self.retry.setVisible(has_sheet)
        self._display_surveys()
        survey = panel.overview.survey if panel.overview else None
        left_out = panel.left_out_points()
        self.overlay.show_marks(Marks(survey, left_out, step is self.area, step is self.variogram))
        self.overlay.setVisible(self.isVisible())
        step.display()
        self._display_progress()

    def _display_surveys(self) -> None:
        panel = self.panel
        labels = {
            x.filter: tr("{survey} ({count} stations)", survey=x.name, count=x.size)
            for x in panel.groups
        }
        labels[""] = tr("All stations as one survey")
        self.survey.offer(
            {panel.filter: tr("The layer's own filter"), **labels}
            if panel.filter not in labels
            else labels,
            panel.filter,
        )
        self.survey.setVisible(panel.stations is not None and bool(panel.groups or panel.filter))

    def _display_progress(self) -> None:
        status = self.panel.jobs.status
        self.progress.setVisible(status is not None)
        self.cancel.setVisible(status is not None)
        self.make.setVisible(status is None and self.steps.currentWidget() is not self.at_sea)
        self.make.setEnabled(self.panel.overview is not None)
        if status is not None:
            self.progress.setFormat(status[0])
            self.progress.setValue(round(status[1]))


def _tool(icon: str, help: str, do: Any) -> qt.QToolButton:
    tool = qt.QToolButton(
        icon=QgsApplication.getThemeIcon(f"/{icon}.svg"), toolTip=help, autoRaise=True
    )
    tool.clicked.connect(lambda: do())
    return tool


def _dropped_file(event: Any) -> Path | None:
    """One sheet. Anything else is for QGIS's own window to take."""
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() in (*SUFFIXES, ".xls") else None
