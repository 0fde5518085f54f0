"""Layers of a series that play in QGIS's temporal controller, and unsampled water."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtGui import QColor

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.document.figures import BLUE
from ...depm_qgis.report.maps.classes import INK
from ...depm_qgis.survey.series import Timeline
from ...depm_qgis.workflow.series.products import SHOWN_FROM, SHOWN_UNTIL
from ..layers.loading import Level, Style
from .symbols import draw_alike, label_with, marker

_STEPS = {
    "year": Qgis.TemporalUnit.Years,
    "month": Qgis.TemporalUnit.Months,
    "day": Qgis.TemporalUnit.Days,
}


def in_time(style: Style, timeline: Timeline) -> Style:
    """The style for a raster with a band for each group, or for shapes with their groups' days.

    It has no `kind`, or a layout would take its classes from the first band.
    """

    def draw(layer: Any) -> None:
        style(layer)
        time = layer.temporalProperties()
        if isinstance(layer, core.QgsRasterLayer):
            time.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
            # QGIS 3.40 would show a band in the frame before its own, if the two met.
            bands = enumerate(timeline.spans, 1)
            time.setFixedRangePerBand({i: _range(*span, late_s=1) for i, span in bands})
        else:
            time.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromFields)
            time.setLimitMode(Qgis.VectorTemporalLimitMode.IncludeBeginExcludeEnd)
            time.setStartField(SHOWN_FROM)
            time.setEndField(SHOWN_UNTIL)
        time.setIsActive(True)

    return replace(style, draw=draw, kind=None)


def unsampled() -> Style:
    def draw(layer: Any) -> None:
        lines = core.QgsLinePatternFillSymbolLayer()
        lines.setLineAngle(45)
        lines.setDistance(1.4)
        lines.setLineWidth(0.15)
        lines.setColor(QColor(INK))
        draw_alike(layer, core.QgsFillSymbol([lines]))

    return Style(draw, Level.FLAGS)


def centres() -> Style:
    """Its label tells which group an animation is showing."""

    def draw(layer: Any) -> None:
        draw_alike(layer, marker("star", 4.5, BLUE, "white"))
        label_with(layer, '"group"', INK, 11)

    return Style(draw, Level.POINTS)


def hide_band_names(group: Any) -> None:
    """In a group of the layer list, which would name the first band whichever is on show."""
    for node in group.findLayers():
        if isinstance(node.layer(), core.QgsRasterLayer):
            core.QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, tr("A band for each group"))
            node.layer().legend().itemsChanged.emit()


def animate_project(project: Any, timeline: Timeline) -> None:
    """Have a project open with its temporal controller at the first group."""
    settings = project.timeSettings()
    settings.setTemporalRange(_whole(timeline))
    settings.setTimeStepUnit(_STEPS[timeline.step])
    settings.setTimeStep(1)
    animated = Qgis.TemporalNavigationMode.Animated
    project.writeEntry("TemporalControllerWidget", "/NavigationMode", int(animated))


def animate_canvas(canvas: Any, timeline: Timeline) -> None:
    """Without this, the stations of all groups would lie over the raster of the first."""
    if isinstance(controller := canvas.temporalController(), core.QgsTemporalNavigationObject):
        controller.setNavigationMode(Qgis.TemporalNavigationMode.Animated)
        controller.setTemporalExtents(_whole(timeline))
        controller.setFrameDuration(core.QgsInterval(1, _STEPS[timeline.step]))
        controller.rewindToStart()


def _whole(timeline: Timeline) -> Any:
    starts, ends = zip(*timeline.spans, strict=True)
    return _range(min(starts), max(ends))


def _range(start: dt.date, end: dt.date, late_s: int = 0) -> Any:
    """In UTC, as the controller's steps are."""
    first, last = (
        QDateTime.fromString(f"{x}T00:00:00Z", Qt.DateFormat.ISODate) for x in (start, end)
    )
    return core.QgsDateTimeRange(first.addSecs(late_s), last, True, False)
