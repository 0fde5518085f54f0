"""The variogram's curve and its direction, with handles to drag."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPolygonF

from ...depm_qgis.base.text import number, tr
from ...depm_qgis.report.document.figures import BLUE, GREY, VERMILION
from ...depm_qgis.report.maps.classes import INK, NOTHING
from ...depm_qgis.stats.geostat.empirical import Lags
from ...depm_qgis.stats.geostat.fitting import LEAST_ANISOTROPY
from ...depm_qgis.stats.geostat.model import Variogram
from .charts import ALIGN, Axes, Chart, pen, ticks, write

_REACH_PX = 14
_NEARLY_ROUND = 0.95


class _Draggable(Chart):
    """`dragged` gives the variogram that a handle under the mouse stands for."""

    dragged = pyqtSignal(object)

    def __init__(self, height: int) -> None:
        super().__init__(height)
        self.setMouseTracking(True)
        self.variogram: Variogram | None = None
        self._held: str | None = None

    def handles(self, variogram: Variogram) -> dict[str, QPointF]:
        raise NotImplementedError

    def moved(self, variogram: Variogram, handle: str, to: QPointF) -> Variogram:
        raise NotImplementedError

    def draw_handles(self, painter: QPainter, variogram: Variogram) -> None:
        painter.setPen(pen(INK, 1.5))
        for name, at in self.handles(variogram).items():
            painter.setBrush(QColor(INK if name == self._held else "white"))
            painter.drawEllipse(at, 5.5, 5.5)

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._held = self._handle_at(QPointF(event.pos()))
            self.update()

    def mouseMoveEvent(self, event: Any) -> None:
        at = QPointF(event.pos())
        if self._held and self.variogram:
            self.dragged.emit(self.moved(self.variogram, self._held, at))
        shapes = Qt.CursorShape
        self.setCursor(
            shapes.SizeAllCursor if self._held or self._handle_at(at) else shapes.ArrowCursor
        )

    def mouseReleaseEvent(self, event: Any) -> None:
        self._held = None
        self.update()

    def _handle_at(self, at: QPointF) -> str | None:
        handles = self.handles(self.variogram) if self.variogram else {}
        gaps = {name: QLineF(at, handle).length() for name, handle in handles.items()}
        return min((x for x in gaps if gaps[x] <= _REACH_PX), key=gaps.__getitem__, default=None)


class Curve(_Draggable):
    """The lags and the model. Its axes hold still during a drag, and make room after it."""

    def __init__(self) -> None:
        super().__init__(150)
        self._lags: Sequence[Lags] = ()
        self.reach = 1.0, 1.0

    def plot(self, variogram: Variogram, lags: Sequence[Lags]) -> None:
        self.variogram, self._lags = variogram, lags
        if not self._held:
            right = max(1.04 * float(x.distance_km.max(initial=0)) for x in lags)
            top = max(1.08 * float(x.semivariance.max(initial=0)) for x in lags)
            self.reach = max(right, 1.15 * variogram.range_km), max(top, 1.2 * variogram.sill) or 1
        self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        super().mouseReleaseEvent(event)
        if self.variogram:
            self.plot(self.variogram, self._lags)

    def handles(self, variogram: Variogram) -> dict[str, QPointF]:
        axes = self.axes(*self.reach)
        return {
            "nugget": axes.pixel(0, variogram.nugget),
            "sill": axes.pixel(variogram.range_km, variogram.sill),
            "range": axes.pixel(variogram.range_km, 0),
        }

    def moved(self, variogram: Variogram, handle: str, to: QPointF) -> Variogram:
        axes = self.axes(*self.reach)
        x, y = axes.value(to)
        range_km = _rounded(np.clip(x, axes.right / 100, axes.right))
        if handle == "range":
            return replace(variogram, range_km=range_km)
        if handle == "nugget":
            nugget = _rounded(np.clip(y, 0, variogram.sill))
            return replace(
                variogram, nugget=nugget, partial_sill=_rounded(max(variogram.sill - nugget, 0), 6)
            )
        rise = np.clip(y, axes.top / 100, axes.top) - variogram.nugget
        return replace(variogram, range_km=range_km, partial_sill=_rounded(max(rise, 0)))

    def draw(self, painter: QPainter) -> None:
        if (variogram := self.variogram) is None:
            return
        axes, handles = self.axes(*self.reach), self.handles(variogram)
        self.draw_levels(painter, axes)
        for x in ticks(axes.right):
            label = number(x) + " km" * (x == 0)
            write(
                painter,
                axes.pixel(x, 0) + QPointF(0, 5),
                label,
                ALIGN.AlignHCenter | ALIGN.AlignTop,
            )
        painter.setPen(pen(GREY, 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(
            QPolygonF([axes.pixel(0, variogram.sill), handles["sill"], handles["range"]])
        )
        key = {tr("Semivariance"): BLUE}
        if len(self._lags) > 1:
            key = {tr("Along the bearing"): BLUE, tr("Across it"): VERMILION}
        self.draw_key(painter, key)
        for lags, colour, turn in zip(self._lags, key.values(), (0, 90), strict=False):
            self._draw_direction(painter, axes, variogram, lags, colour, variogram.bearing + turn)
        # Each name goes to the side of its handle that the curve keeps off.
        is_low = handles["nugget"].y() > axes.box.bottom() - 20
        for name, text, x, y in (
            ("nugget", tr("nugget"), 9 + 12 * is_low, -1 if is_low else 1),
            ("sill", tr("sill"), -7, -3),
            ("range", tr("range"), -7, -2),
        ):
            sides = (ALIGN.AlignLeft if x > 0 else ALIGN.AlignRight) | (
                ALIGN.AlignTop if y > 0 else ALIGN.AlignBottom
            )
            write(painter, handles[name] + QPointF(x, y), text, sides)
        self.draw_handles(painter, variogram)

    def _draw_direction(
        self,
        painter: QPainter,
        axes: Axes,
        variogram: Variogram,
        lags: Lags,
        colour: str,
        bearing: float,
    ) -> None:
        """A point's area shows its number of pairs."""
        painter.setPen(pen("white", 0.5))
        painter.setBrush(QColor(f"#b0{colour[1:]}"))
        radii = 1.5 + 3 * np.sqrt(lags.pairs / lags.pairs.max(initial=1))
        for x, y, radius in zip(lags.distance_km, lags.semivariance, radii, strict=True):
            painter.drawEllipse(axes.pixel(x, y), radius, radius)
        km, angle = np.linspace(axes.right / 1000, axes.right, 120), math.radians(bearing)
        curve = variogram.semivariance(km * math.sin(angle), km * math.cos(angle))
        painter.setPen(pen(colour, 2))
        painter.drawPolyline(QPolygonF(list(map(axes.pixel, km, curve))))


class Compass(_Draggable):
    """The range in each direction. One handle turns the ellipse, and the other narrows it."""

    def __init__(self) -> None:
        super().__init__(0)
        self.setFixedSize(104, 104)

    def plot(self, variogram: Variogram) -> None:
        self.variogram = variogram
        self.update()

    @property
    def centre(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2 + 4)

    @property
    def _radius(self) -> float:
        return float(self.width() / 2 - 14)

    def handles(self, variogram: Variogram) -> dict[str, QPointF]:
        def towards(bearing: float, share: float) -> QPointF:
            return self.centre + QLineF.fromPolar(self._radius * share, 90 - bearing).p2()

        return {
            "bearing": towards(variogram.bearing, 1),
            "anisotropy": towards(variogram.bearing + 90, variogram.anisotropy),
        }

    def moved(self, variogram: Variogram, handle: str, to: QPointF) -> Variogram:
        ray = QLineF(self.centre, to)
        if handle == "bearing":
            # A circle has no direction, so turning it must first give it one.
            ratio = 0.5 if variogram.anisotropy == 1 else variogram.anisotropy
            return replace(variogram, bearing=round(90 - ray.angle()) % 360, anisotropy=ratio)
        ratio = max(round(ray.length() / self._radius, 2), LEAST_ANISOTROPY)
        return replace(variogram, anisotropy=1.0 if ratio > _NEARLY_ROUND else ratio)

    def draw(self, painter: QPainter) -> None:
        if (variogram := self.variogram) is None:
            return
        centre, radius = self.centre, self._radius
        write(
            painter,
            QPointF(centre.x(), 0),
            tr("E,W,N,S").split(",")[2],
            ALIGN.AlignHCenter | ALIGN.AlignTop,
        )
        painter.save()
        painter.translate(centre)
        painter.rotate(variogram.bearing)
        painter.setPen(pen(GREY))
        painter.setBrush(QColor(NOTHING))
        painter.drawEllipse(QPointF(), radius * variogram.anisotropy, radius)
        painter.restore()
        for at, colour in zip(self.handles(variogram).values(), (BLUE, VERMILION), strict=True):
            painter.setPen(pen(colour, 2))
            painter.drawLine(centre, at)
        self.draw_handles(painter, variogram)


def _rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
