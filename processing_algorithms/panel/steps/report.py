"""The finished map and the report."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtWidgets import QLineEdit

from ....depm_qgis.base.text import tr
from ....depm_qgis.report.document.figures import GREY
from ...menu import open_dialog
from ..charts import Chart, pen
from ..runs import raster_choices
from ..widgets import Choice, Text, button, in_form, in_row, open_file
from .step import Step


class ReportStep(Step):
    def title(self) -> str:
        return tr("Report")

    def build(self) -> None:
        panel, file = self.panel, self.runs.file
        self.heading = QLineEdit()
        self.heading.textEdited.connect(lambda text: panel.update(title=text))
        self.raster = Choice(lambda name: panel.update(raster=name))
        self.picture, self.hint = _Picture(), Text()
        self.report = button(tr("Open the report"), lambda: open_file(file("analysis", "REPORT")))
        self.map = button(tr("Open the map"), lambda: open_file(file("map", "OUTPUT")))
        self.own = button(
            tr("Open the report of your kriging"), lambda: open_file(file("kriging", "REPORT"))
        )
        self.files = button(tr("Show the files"), lambda: open_file(panel.folder))
        help = tr("The dialog of “Analyse survey”, filled in from the panel.")
        self.more = button(
            tr("All options…"),
            lambda: open_dialog("depm:analyse_survey", self.runs.analysis_parameters()),
            help,
        )
        self.add(in_form({tr("Title"): self.heading, tr("Map"): self.raster}), self.hint)
        self.column.addWidget(self.picture, 1)
        self.add(in_row(self.report, self.map), self.own, in_row(self.files, self.more))

    def display(self) -> None:
        panel, runs = self.panel, self.runs
        if self.heading.text() != panel.state.title:
            self.heading.setText(panel.state.title)
        self.heading.setPlaceholderText(runs.title)
        choices = raster_choices()
        if not panel.state.options.keys() & {"SPECIES", "INCUBATION_MODEL"}:
            del choices["production"]
        self.raster.offer({"": tr("Automatic"), **choices}, panel.state.raster)
        self.picture.load(runs.file("map", "PNG"))
        self.report.setEnabled(runs.file("analysis", "REPORT") is not None)
        self.map.setEnabled(runs.file("map", "OUTPUT") is not None)
        self.own.setVisible(runs.file("kriging", "REPORT") is not None)
        for widget in (self.files, self.more):
            widget.setEnabled(panel.stations is not None)
        text = tr(
            "The kriged map uses your variogram, and has a report of its own. The survey's report "
            "uses the fitted one."
        )
        self.hint.say(text if runs.own_variogram else "")


class _Picture(Chart):
    def __init__(self) -> None:
        super().__init__(120)
        self.path: Path | None = None
        self._pixmap = QPixmap()

    def load(self, path: Path | None) -> None:
        if path != self.path:
            self.path, self._pixmap = path, QPixmap(str(path or ""))
            self.update()

    def draw(self, painter: QPainter) -> None:
        if self._pixmap.isNull():
            text = tr("“Make map and report” puts the map here.")
            painter.setPen(pen(GREY))
            painter.drawText(self.rect(), int(Qt.AlignmentFlag.AlignCenter), text)
            return
        mode = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        fitted = self._pixmap.scaled(self.size(), *mode)
        painter.drawPixmap(self.rect().center() - fitted.rect().center(), fitted)
