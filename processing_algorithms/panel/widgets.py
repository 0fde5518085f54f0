"""Small widgets that the steps share. Users' text is never taken for markup."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path
from textwrap import shorten
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets as qt
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...depm_qgis.base.estimate import Estimate
from ...depm_qgis.base.notes import Severity
from ...depm_qgis.base.text import number, percent, tr
from .state import Issue, Row

_TABLE = '<table width="100%" cellpadding="2">{}</table>'
_LONGEST_ISSUE = 190
_ICONS: dict[int, str] = {Severity.INFO: "mIconDelete", Severity.INVALID: "mIconCritical"}


class Text(qt.QLabel):
    """Wrapped, plain, and hidden while it is empty."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setSizePolicy(qt.QSizePolicy.Policy.Ignored, qt.QSizePolicy.Policy.Preferred)
        policy = self.sizePolicy()
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


def heading(text: str) -> Text:
    label = Text(text)
    label.setStyleSheet("font-weight: bold")
    return label


def button(text: str, do: Callable[[], object], help: str = "") -> qt.QPushButton:
    made = qt.QPushButton(text, toolTip=help)
    made.clicked.connect(lambda: do())
    return made


def in_row(*widgets: qt.QWidget) -> qt.QWidget:
    row = qt.QWidget()
    layout = qt.QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return row


def in_form(rows: Mapping[str, qt.QWidget], into: qt.QWidget | None = None) -> qt.QWidget:
    form = into or qt.QWidget()
    layout = qt.QFormLayout(form, verticalSpacing=3)
    layout.setFieldGrowthPolicy(qt.QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    if into is None:
        layout.setContentsMargins(0, 0, 0, 0)
    for label, widget in rows.items():
        layout.addRow(label, widget)
    return form


def open_file(path: Path | None) -> None:
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class Choice(qt.QComboBox):
    """Tells `chosen` the value of what the user picks or, if it is editable, types."""

    def __init__(self, chosen: Callable[[Any], None], *, editable: bool = False) -> None:
        super().__init__(editable=editable, minimumContentsLength=8)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._shown: Any = None
        self.activated.connect(lambda i: chosen(self._value(i)))

    def offer(self, labels: Mapping[Any, str], current: Any) -> None:
        """Nothing is redrawn if nothing has changed, so that an open list stays open."""
        labels = {**labels, current: labels.get(current, str(current))}
        if self._shown != list(labels.items()):
            self._shown = list(labels.items())
            self.clear()
            self.addItems(labels.values())
        if self.currentIndex() != (index := list(labels).index(current)):
            self.setCurrentIndex(index)
        if self.isEditable() and not self.hasFocus():
            self.lineEdit().setCursorPosition(0)

    def _value(self, index: int) -> Any:
        return self._shown[index][0] if index < len(self._shown) else self.itemText(index)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # Scrolling the page must not change a column.


class IssueList(qt.QWidget):
    """A click unfolds an issue, and gives its rows. Each may have a button to `undo` it."""

    picked = pyqtSignal(list)
    undone = pyqtSignal(list)

    def __init__(self, undo: str = "") -> None:
        super().__init__()
        self.issues: Sequence[Issue] = ()
        self.items: list[_Item] = []
        self._undo = undo
        qt.QVBoxLayout(self, spacing=2).setContentsMargins(0, 0, 0, 0)

    def offer(self, issues: Sequence[Issue], most: int | None = None) -> None:
        """Beyond the `most` that are shown, they are only counted."""
        if most is not None and len(issues) > most + 1:
            text = tr(
                "The report has {count} more {count:warning|warnings}.", count=len(issues) - most
            )
            issues = [*issues[:most], Issue(text, Severity.WARNING)]
        self.setVisible(bool(issues))
        if issues == self.issues:
            return
        for item in self.items:
            item.hide()
            item.deleteLater()
        self.issues, self.items = issues, [_Item(x, self, self._undo) for x in issues]
        for item in self.items:
            self.layout().addWidget(item)


class _Item(qt.QFrame):
    def __init__(self, issue: Issue, owner: IssueList, undo: str) -> None:
        super().__init__(objectName="issue")
        self._pick = partial(owner.picked.emit, list(issue.rows))
        self.setStyleSheet(
            "#issue {background: palette(base); border: 1px solid transparent}"
            "#issue:focus {border-color: palette(highlight)}"
        )
        icon = _ICONS.get(issue.severity, "mIconWarning")
        mark = qt.QLabel(pixmap=QgsApplication.getThemeIcon(f"/{icon}.svg").pixmap(16))
        text = Text(shorten(issue.text, _LONGEST_ISSUE, placeholder=" …"))
        self._unfold = partial(text.setText, issue.text)
        text.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        row = qt.QHBoxLayout(self, spacing=4)
        row.setContentsMargins(2, 2, 2, 2)
        row.addWidget(mark, 0, Qt.AlignmentFlag.AlignTop)
        row.addWidget(text, 1)
        if undo:
            self.undo = button(undo, partial(owner.undone.emit, list(issue.rows)))
            row.addWidget(self.undo)
        elif issue.rows:
            zoom = QgsApplication.getThemeIcon("/mActionZoomToSelected.svg").pixmap(16)
            row.addWidget(qt.QLabel(pixmap=zoom), 0, Qt.AlignmentFlag.AlignTop)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def mousePressEvent(self, event: Any) -> None:
        self._unfold()
        self._pick()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return):
            self.mousePressEvent(event)
        else:
            event.ignore()


class Numbers(Text):
    """Estimates with their intervals, which can be selected and copied."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)

    def offer(self, title: str, rows: Sequence[Row]) -> None:
        """Side by side, in one power of ten."""
        largest = max((x.estimate.value for x in rows if x.estimate.value > 0), default=1)
        power = int(math.log10(largest)) if largest >= 1e6 else 0
        scale = f"× 10<sup>{power}</sup>" * bool(power)
        lines = [_cells("th", escape(title), scale, tr("95% interval"), tr("CV"))]
        for row in rows:
            x = row.estimate.times(10.0**-power)
            lines.append(
                _cells("td", escape(row.label), number(x.value, 3), _span(x), percent(x.cv, 0))
            )
        self.say(_TABLE.format("".join(lines)) * bool(rows))

    def offer_cells(self, rows: Sequence[Sequence[str]]) -> None:
        """Plain texts, under the headings of the first row."""
        lines = (_cells("td" if i else "th", *map(escape, row)) for i, row in enumerate(rows))
        self.say(_TABLE.format("".join(lines)) * bool(rows))

    def offer_each(self, rows: Sequence[Row]) -> None:
        """One under another, where they share no unit."""
        lines = []
        for row in rows:
            x = row.estimate
            spread = f"{tr('95% interval')} {_span(x)}; {tr('CV {cv}', cv=percent(x.cv, 0))}"
            lines.append(f"{escape(row.label)}: <b>{number(x.value, 3)}</b>")
            lines += [f"<small>&nbsp;&nbsp;&nbsp;{spread}</small>"] * math.isfinite(x.cv)
        self.say("<br>".join(lines))


def _span(estimate: Estimate) -> str:
    is_known = math.isfinite(estimate.low)
    return f"{number(estimate.low, 3)} – {number(estimate.high, 3)}" if is_known else "–"


def _cells(tag: str, label: str, *numbers: str) -> str:
    cells = (f'<{tag} align="right" style="white-space:nowrap">{x}</{tag}>' for x in numbers)
    return f'<tr><{tag} align="left">{label}</{tag}>{"".join(cells)}</tr>'
