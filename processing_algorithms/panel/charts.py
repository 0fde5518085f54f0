"""Charts drawn with Qt, which unlike matplotlib's keep up with the mouse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QWidget

from ...depm_qgis.base.text import number
from ...depm_qgis.report.document.figures import COLOURS
from ...depm_qgis.report.maps.classes import INK, NOTHING, Classes, round_down
from .state import Row

ALIGN = Qt.AlignmentFlag


def pen(colour: str, width: float = 1, style: Any = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style)


def ticks(top: float) -> list[float]:
    step = round_down(top / 2.5)
    return [step * i for i in range(int(top / step) + 1)]


@dataclass(frozen=True)
class Axes:
    """From zero to `right` and `top`, in the pixels of `box`."""

    box: QRectF
    right: float
    top: float

    def pixel(self, x: float, y: float) -> QPointF:
        box = self.box
        return QPointF(
            box.left() + box.width() * x / self.right, box.bottom() - box.height() * y / self.top
        )

    def value(self, pixel: QPointF) -> tuple[float, float]:
        box = self.box
        x, y = (pixel.x() - box.left()) / box.width(), (box.bottom() - pixel.y()) / box.height()
        return x * self.right, y * self.top


class Chart(QWidget):
    """White in any theme, as the report's figures are."""

    def __init__(self, height: int) -> None:
        super().__init__(minimumHeight=height)
        font = self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        self.setFont(font)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("white"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)

    def axes(self, right: float, top: float, key_lines: int = 1) -> Axes:
        """With room for the numbers at the left, and for the key above and a line below."""
        metrics = self.fontMetrics()
        left = max(metrics.horizontalAdvance(number(y, 2)) for y in ticks(top)) + 14
        line = metrics.height() + 5
        return Axes(
            QRectF(self.rect()).adjusted(left, key_lines * line + 3, -14, -line), right, top
        )

    def draw_levels(self, painter: QPainter, axes: Axes) -> None:
        for y in ticks(axes.top):
            painter.setPen(pen(NOTHING if y else INK))
            painter.drawLine(axes.pixel(0, y), axes.pixel(axes.right, y))
            write(
                painter,
                axes.pixel(0, y) - QPointF(9, 0),
                number(y, 2),
                ALIGN.AlignRight | ALIGN.AlignVCenter,
            )

    def draw_key(self, painter: QPainter, colours: dict[str, str]) -> int:
        """Along the top. Returns the number of lines that it took."""
        metrics, left, line = self.fontMetrics(), 4, 0
        for label, colour in colours.items():
            if left + (width := metrics.horizontalAdvance(f"● {label}")) > self.width():
                left, line = 4, line + 1
            at = QPointF(left, 2 + line * metrics.height())
            write(painter, at, f"● {label}", ALIGN.AlignLeft | ALIGN.AlignTop, colour)
            left += width + 10
        return line + 1


def write(painter: QPainter, at: QPointF, text: str, align: Any, colour: str = INK) -> None:
    """Text whose side of that alignment lies at a point."""
    box = painter.boundingRect(QRectF(at, at), int(align), text)
    painter.setPen(pen(colour))
    painter.drawText(box, int(align), text)


class IntervalChart(Chart):
    """Totals with their intervals: side by side, or for each group of a series."""

    def __init__(self) -> None:
        super().__init__(140)
        self.rows: Sequence[Row] = ()

    def plot(self, rows: Sequence[Row]) -> None:
        self.rows = [row for row in rows if math.isfinite(row.estimate.value)]
        self.setVisible(any(row.estimate.value > 0 for row in self.rows))
        self.update()

    def draw(self, painter: QPainter) -> None:
        groups = list(dict.fromkeys(row.group for row in self.rows))
        colours = dict(zip(dict.fromkeys(row.label for row in self.rows), COLOURS, strict=False))
        # One wild upper limit must not flatten the rest.
        values, highs = np.array([(x.estimate.value, x.estimate.high) for x in self.rows]).T
        highs = np.fmax(values, highs)
        top = 1.05 * min(highs.max(), 2 * max(values.max(), np.median(highs)))
        axes = self.axes(len(groups), top, self.draw_key(painter, colours))
        self.draw_levels(painter, axes)
        widest = max(map(self.fontMetrics().horizontalAdvance, groups)) + 8
        for i in range(0, len(groups), math.ceil(widest * len(groups) / axes.box.width())):
            write(
                painter,
                axes.pixel(i + 0.5, 0) + QPointF(0, 2),
                groups[i],
                ALIGN.AlignHCenter | ALIGN.AlignTop,
            )
        painter.setClipRect(axes.box.adjusted(0, 0, 0, 4))
        for row in self.rows:
            place = (list(colours).index(row.label) + 0.5) / len(colours)
            x, found = groups.index(row.group) + 0.15 + 0.7 * place, row.estimate
            painter.setPen(pen(colours[row.label], 2 if len(groups) < 8 else 1))
            painter.setBrush(QColor(colours[row.label]))
            if math.isfinite(found.low + found.high):
                painter.drawLine(axes.pixel(x, found.low), axes.pixel(x, min(found.high, axes.top)))
            radius = 3 if len(groups) < 8 else 1.6
            painter.drawEllipse(axes.pixel(x, found.value), radius, radius)


class ColourBar(Chart):
    """The legend of the preview."""

    def __init__(self) -> None:
        super().__init__(0)
        self.setFixedHeight(self.fontMetrics().height() + 12)
        self._classes: Classes | None = None
        self._units = ""

    def plot(self, classes: Classes, units: str) -> None:
        self._classes, self._units = classes, units
        self.update()

    def draw(self, painter: QPainter) -> None:
        if self._classes is None:
            return
        room = self.width() - self.fontMetrics().horizontalAdvance(self._units) - 8
        width = room / len(self._classes.colours)
        for i, colour in enumerate(self._classes.colours):
            painter.fillRect(QRectF(i * width, 0, width + 1, 9), QColor(colour))
        for i, value in enumerate(self._classes.breaks, 1):
            write(
                painter,
                QPointF(i * width, 10),
                number(value, 2),
                ALIGN.AlignHCenter | ALIGN.AlignTop,
            )
        write(painter, QPointF(room + 5, 0), self._units, ALIGN.AlignLeft | ALIGN.AlignTop)
