"""The base of the dock's pages."""

from __future__ import annotations

from qgis.PyQt import QtWidgets as qt
from qgis.PyQt.QtCore import Qt

from ..controller import Controller
from ..overlay import Overlay
from ..runs import Runs
from ..widgets import IssueList


class Step(qt.QScrollArea):
    """A page that scrolls where the screen is low. It changes the survey only through `panel`."""

    def __init__(self, panel: Controller, runs: Runs, overlay: Overlay) -> None:
        super().__init__(widgetResizable=True, frameShape=qt.QFrame.Shape.NoFrame)
        self.panel, self.runs, self.overlay = panel, runs, overlay
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(qt.QWidget())
        self.column = qt.QVBoxLayout(self.widget(), spacing=5)
        self.column.setContentsMargins(6, 6, 6, 4)
        self.build()

    def title(self) -> str:
        raise NotImplementedError

    def build(self) -> None:
        """Make the widgets."""
        raise NotImplementedError

    def display(self) -> None:
        """Show the survey as it is now. Called after each change, while the page is in front."""
        raise NotImplementedError

    def add(self, *widgets: qt.QWidget) -> None:
        for widget in widgets:
            self.column.addWidget(widget)

    def issue_list(self, undo: str = "") -> IssueList:
        """One whose items lead to their stations."""
        issues = IssueList(undo)
        issues.picked.connect(self.panel.show_rows)
        return issues
