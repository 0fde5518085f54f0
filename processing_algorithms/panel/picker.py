"""Picking one point on the map."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException
from qgis.gui import QgsMapTool

from ..layers.reading import wgs84


class Picker(QgsMapTool):
    def ask(self, take: Callable[[Any], None]) -> None:
        """`take` gets the next click in degrees, and the user gets their own tool back."""
        self._take = take
        if self.canvas().mapTool() is not self:
            self._before = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def canvasReleaseEvent(self, event: Any) -> None:
        canvas, settings = self.canvas(), self.canvas().mapSettings()
        to_degrees = QgsCoordinateTransform(
            settings.destinationCrs(), wgs84(), settings.transformContext()
        )
        with suppress(QgsCsException):  # A click off the Earth is no answer.
            self._take(to_degrees.transform(event.mapPoint()))
            canvas.unsetMapTool(self)
            if self._before is not None:
                canvas.setMapTool(self._before)
