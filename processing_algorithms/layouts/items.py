"""The maps, labels, scale bar and north arrow of a layout."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...depm_qgis.base.text import tr
from ...depm_qgis.base.units import KM_PER_NMI
from ...depm_qgis.report.document.figures import VERMILION
from ...depm_qgis.report.maps.chart import ARROW_MM, NorthArrow, Window, hemispheres
from ...depm_qgis.report.maps.classes import GRATICULE, INK, round_down
from ..framework.threads import crs_of
from ..layers.reading import wgs84
from ..styles import symbols
from .page import Box

_Grid = core.QgsLayoutItemMapGrid
_HALF_LABEL_MM = 8.0
_ARROW_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-3.5 -10 7 20" width="7" height="20">'
    f'<path d="M0-3-2.8 9.5 0 6.8 2.8 9.5z" fill="{INK}"/>'
    f'<path d="M-1.7-4.4v-4.6l3.4 4.6v-4.6" fill="none" stroke="{INK}" stroke-width=".7" '
    'stroke-linejoin="round"/></svg>'
)


def rectangle_of(window: Window) -> Any:
    """The window in the metres of `crs_of` its frame."""
    return core.QgsRectangle(*(1000 * km for km in window.box.bounds))


def lettering(size_pt: float, *, bold: bool = False, colour: str = INK) -> Any:
    text = core.QgsTextFormat()
    font = QFont("Arial")
    font.setBold(bold)
    text.setFont(font)
    text.setSize(size_pt)
    text.setColor(QColor(colour))
    return text


def wrapped(text: str, style: Any, width_mm: float) -> list[str]:
    """The lines into which a text breaks at that width."""
    context = core.QgsRenderContext()
    context.setScaleFactor(20)  # Pixels in a millimetre.
    return list(core.QgsTextRenderer.wrappedText(context, text, 20 * width_mm, style)) or [""]


def place(item: Any, name: str, box: Box) -> None:
    """Add an item to its layout, under the name that the designer lists."""
    if item.scene() is None:
        item.layout().addLayoutItem(item)
    item.setId(name)
    item.attemptResize(core.QgsLayoutSize(box.width, box.height))
    item.attemptMove(core.QgsLayoutPoint(box.x, box.y))


def add_label(layout: Any, name: str, text: str, style: Any, box: Box) -> None:
    label = core.QgsLayoutItemLabel(layout)
    label.setText(symbols.verbatim(text))
    label.setTextFormat(style)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    place(label, name, box)


def add_map(layout: Any, name: str, window: Window, layers: Sequence[Any], box: Box) -> Any:
    """A map that keeps its layers, whatever is later ticked in the project."""
    item = core.QgsLayoutItemMap(layout)
    place(item, name, box)
    item.setCrs(crs_of(window.frame))
    item.zoomToExtent(rectangle_of(window))
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.setBackgroundColor(QColor("white"))
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(INK))
    item.setFrameStrokeWidth(core.QgsLayoutMeasurement(0.25))
    return item


def add_graticule(item: Any, window: Window, latitudes: bool, crowded: bool) -> None:
    """Meridians labelled below, and parallels labelled on the left if so asked.

    A map is `crowded` by another on its right, and leaves out a label that would reach under it.
    """
    grid = _Grid(tr("Graticule"), item)
    item.grids().addGrid(grid)
    grid.setCrs(wgs84())
    width_mm = item.rect().width()
    lon_step, lat_step = window.steps_degrees(width_mm)
    minutes = min(lon_step, lat_step) < 1
    last_km = window.east - (_HALF_LABEL_MM if minutes else 3) * window.width_km / width_mm
    hidden = [lon for lon, x in window.ticks(width_mm)[0].items() if crowded and x > last_km]
    grid.setIntervalX(lon_step)
    grid.setIntervalY(lat_step)
    grid.setLineSymbol(symbols.line(f"#99{GRATICULE[1:]}", 0.12))
    grid.setFrameStyle(_Grid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.0)
    grid.setFramePenSize(0.2)
    grid.setFramePenColor(QColor(INK))
    grid.setAnnotationEnabled(True)
    grid.setAnnotationTextFormat(lettering(7.5))
    grid.setAnnotationFrameDistance(0.6)
    grid.setAnnotationFormat(_Grid.AnnotationFormat.CustomFormat)
    grid.setAnnotationExpression(_degrees_and_minutes(hidden, minutes))
    side, mode = _Grid.BorderSide, _Grid.DisplayMode
    for edge, which, labelled in (
        (side.Left, mode.LatitudeOnly, latitudes),
        (side.Right, mode.LatitudeOnly, False),
        (side.Bottom, mode.LongitudeOnly, True),
        (side.Top, mode.LongitudeOnly, False),
    ):
        grid.setFrameDivisions(which, edge)
        grid.setAnnotationDisplay(which if labelled else mode.HideAll, edge)
    item.updateBoundingRect()


def _degrees_and_minutes(hidden: Sequence[float], minutes: bool) -> str:
    """Not QGIS's own format, whose letters ignore our language."""
    east, west, north, south = map(core.QgsExpression.quotedString, hemispheres())
    fraction = "lpad(abs(@minutes) % 60, 2, '0') || '′' ||" * minutes
    label = (
        "with_variable('minutes', round(60 * ((@grid_number + 540) % 360 - 180)),\n"
        f"  floor(abs(@minutes) / 60) || '°' || {fraction}\n"
        "  CASE WHEN @minutes % 10800 = 0 THEN ''\n"
        f"    WHEN @grid_axis = 'x' THEN if(@minutes > 0, {east}, {west})\n"
        f"    ELSE if(@minutes > 0, {north}, {south}) END)"
    )
    for lon in hidden:
        label = (
            f"if(@grid_axis = 'x' AND cos(radians(@grid_number - {lon})) > 1 - 1e-10, '',\n{label})"
        )
    return label


def add_scale_bar(main: Any, window: Window, box: Box) -> None:
    nmi_per_mm = window.width_km / KM_PER_NMI / main.rect().width()
    bar = core.QgsLayoutItemScaleBar(main.layout())
    bar.setLinkedMap(main)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(Qgis.DistanceUnit.NauticalMiles)
    bar.setUnitLabel(tr("nmi"))
    length = round_down(nmi_per_mm * (box.width - 6))  # The last label overhangs the bar.
    segments = 2 if length / nmi_per_mm > 19 and length >= 10 else 1
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(segments)
    bar.setUnitsPerSegment(length / segments)
    bar.setTextFormat(lettering(7.5))
    bar.setHeight(1.2)
    bar.setLabelBarSpace(1.0)
    bar.setBoxContentSpace(0)
    bar.setLineSymbol(symbols.line(INK, 0.25))
    bar.setDivisionLineSymbol(symbols.line(INK, 0.25))
    place(bar, tr("Scale bar"), box)
    bar.resizeToMinimumWidth()


def add_north_arrow(main: Any, window: Window, arrow: NorthArrow) -> None:
    picture = core.QgsLayoutItemPicture(main.layout())
    picture.setPicturePath(
        f"base64:{b64encode(_ARROW_SVG.encode()).decode()}", Qgis.PictureFormat.SVG
    )
    picture.setPictureAnchor(core.QgsLayoutItem.ReferencePoint.Middle)
    mm_per_km = main.rect().width() / window.width_km
    x = main.pos().x() + (arrow.xy[0] - window.west) * mm_per_km
    y = main.pos().y() + (window.north - arrow.xy[1]) * mm_per_km
    place(picture, tr("North arrow"), Box(x - ARROW_MM / 2, y - ARROW_MM / 2, ARROW_MM, ARROW_MM))
    picture.setLinkedMap(main)
    picture.setNorthOffset(arrow.turn)


def add_locator(main: Any, region: Window, land: Any, box: Box) -> None:
    locator = add_map(main.layout(), tr("Locator"), region, [land], box)
    overview = core.QgsLayoutItemMapOverview(tr("Survey"), locator)
    locator.overviews().addOverview(overview)
    overview.setLinkedMap(main)
    overview.setFrameSymbol(symbols.area(f"#33{VERMILION[1:]}", VERMILION, 0.35))
