"""The track on A4 pages: the whole of it, then parts large enough to number every station."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import shapely
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.progress import Progress, silent, tracked
from ...base.text import number, tr
from ...cruise.planning.itinerary import Itinerary
from ...cruise.planning.sheets import clock_text
from ...cruise.planning.track import run_ends
from ..document.figures import COLOURS, GREY, literal
from ..maps.chart import Window
from ..maps.classes import INK
from ..maps.panels import draw_area, map_panels

_A4_IN, _CORNER_IN, _MARGINS_IN = np.array([8.27, 11.69]), np.array([0.85, 0.8]), (1.3, 1.65)
_LABEL_PT, _DIGIT_WIDTH = 7.0, 0.66
_MOST_PAGES = 40
_PLATE = {"boxstyle": "square,pad=0", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (-1, 1), (1, -1))


def track_chart(plan: Itinerary, title: str, progress: Progress = silent) -> bytes:
    """As a PDF."""
    stream = io.BytesIO()
    with PdfPages(stream, metadata={"Title": title, "CreationDate": None}) as pdf:
        for page in chart_pages(plan, title, progress):
            pdf.savefig(page)
    return stream.getvalue()


def chart_pages(plan: Itinerary, title: str, progress: Progress = silent) -> Iterator[Figure]:
    """The first page is the only one if it has room for every number."""
    xy, names = plan.layout.xy[plan.order], plan.labels.labels("station")[plan.order]
    track = np.vstack([voyage.track.xy for voyage in plan.voyages])
    everything = np.vstack([track, np.reshape(plan.waters.boundary.bounds, (2, 2))])
    paper = _A4_IN if np.subtract(*np.ptp(everything, axis=0)) < 0 else _A4_IN[::-1]
    map_in = paper - _MARGINS_IN
    whole = _window(plan, everything, 1.08 * (np.ptp(everything, axis=0) / map_in).max() * map_in)
    parts = _parts(plan, xy, max(map(len, names), default=1), map_in, whole)
    figure, axes = _page(plan, whole, paper, title, 1, 1 + len(parts))
    if parts:
        for page, part in enumerate(parts, 2):
            draw_area(axes, part.box, edgecolor=GREY, linewidth=0.5, linestyle="--", zorder=2)
            corner = max(part.west, whole.west), min(part.north, whole.north)
            text = tr("p. {page}", page=page)
            axes.annotate(
                text, corner, (3, -3), textcoords="offset points", va="top", c=GREY, size=8
            )
        ends = np.unique(run_ends(plan.layout.run[plan.order]))
        _label(axes, whole, map_in, xy[ends], names[ends], xy)
    else:
        _label(axes, whole, map_in, xy, names, xy)
    yield figure
    for page, part in enumerate(tracked(parts, progress), 2):
        figure, axes = _page(plan, part, paper, title, page, 1 + len(parts))
        _label(axes, part, map_in, xy, names, xy)
        yield figure


def _window(plan: Itinerary, xy: Floats, size_km: Floats) -> Window:
    centre = (xy.min(axis=0) + xy.max(axis=0)) / 2
    return Window(plan.waters.frame, *(centre - size_km / 2), *(centre + size_km / 2))


def _parts(plan: Itinerary, xy: Floats, digits: int, map_in: Floats, whole: Window) -> list[Window]:
    """Windows that cover the stations, at a scale where a number fits between neighbours."""
    if len(xy) < 2:
        return []
    gap_km = float(np.quantile(cKDTree(xy).query(xy, 2)[0][:, 1], 0.2))
    size_km = map_in * gap_km / ((digits * _DIGIT_WIDTH + 1.0) * _LABEL_PT / 72)
    while 0 < size_km[0] < whole.width_km:
        groups = [cell for row in _split(xy, 1, size_km[1]) for cell in _split(row, 0, size_km[0])]
        if len(groups) <= _MOST_PAGES:
            return [_window(plan, group, size_km) for group in groups]
        size_km = size_km * 1.2
    return []


def _split(xy: Floats, axis: int, size_km: float) -> list[Floats]:
    """Into equal bands, from the north or the west, that leave room for labels at their edges."""
    values = xy[:, axis] * (-1 if axis else 1)
    count = max(math.ceil(np.ptp(values) / (0.9 * size_km)), 1)
    band = np.digitize(values, np.linspace(values.min(), values.max(), count + 1)[1:-1])
    return [xy[band == i] for i in np.unique(band)]


def _page(
    plan: Itinerary, window: Window, paper: Floats, title: str, page: int, pages: int
) -> tuple[Figure, Any]:
    waters = plan.waters
    figure, (axes,) = map_panels(window, [""], waters.land, waters.boundary)
    figure.set_size_inches(*paper)
    axes.set_position([*(_CORNER_IN / paper), *((paper - _MARGINS_IN) / paper)])
    draw_area(axes, waters.boundary, edgecolor=GREY, linewidth=0.5, zorder=1)
    for i, voyage in enumerate(plan.voyages):
        xy, colour = voyage.track.xy, COLOURS[i % len(COLOURS)]
        name = tr("Ship {ship}, leg {leg}", ship=voyage.ship_number, leg=voyage.leg)
        axes.plot(*xy.T, color=colour, linewidth=0.7, label=name if len(plan.voyages) > 1 else None)
        axes.plot(*xy[0], "^", ms=8, color=colour, mec="white", label=None if i else tr("Start"))
        axes.plot(*xy[-1], "s", ms=4, color=colour, mec="white", label=None if i else tr("End"))
    dot_pt = 1.6 if page == 1 < pages else 3.0
    axes.plot(*plan.layout.xy[plan.order].T, "o", ms=dot_pt, mew=0, c=INK, label=tr("Station"))
    left, top = _CORNER_IN[0] / paper[0], 1 - 0.5 / paper[1]
    figure.text(left, top, literal(title), size=13, color=INK)
    figure.text(left, top - 0.22 / paper[1], _summary(plan), size=8.5, color=INK)
    footer = tr("Not for navigation: check it on a nautical chart.")
    figure.text(left, 0.22 / paper[1], f"{footer}   WGS 84   {page} / {pages}", size=8, color=INK)
    place: dict[str, Any] = {
        "loc": "lower left",
        "bbox_to_anchor": (left, 0.33 / paper[1]),
        "borderaxespad": 0,
    }
    figure.legend(**place, ncol=7, frameon=False, fontsize=7.5, handlelength=1.2, columnspacing=1)
    return figure, axes


def _summary(plan: Itinerary) -> str:
    text = tr(
        "{stations} stations, {miles} nautical miles, {days} ship days",
        stations=len(plan.order),
        miles=number(plan.distance_nmi, 3),
        days=number(plan.ship_days, 3),
    )
    departure = clock_text(plan.voyages[0].ship.departure)
    return f"{text}; {departure}" if departure else text


def _label(axes: Any, window: Window, map_in: Floats, xy: Floats, names: Any, dots: Floats) -> None:
    """Each name on the first side where it covers no station and no other name, if there is one."""
    km_per_pt = window.width_km / map_in[0] / 72
    inside = np.flatnonzero(shapely.contains_xy(window.box, *xy.T))
    # Corners go last: a name on one's odd side would push those of a whole transect out of line.
    courses = np.diff(xy @ (1, 1j))
    is_corner = np.append(np.abs(np.angle(courses[1:] * courses[:-1].conj())) > 0.2, [True, True])
    inside = inside[np.argsort(is_corner[inside - 1], kind="stable")]
    dots = dots[shapely.contains_xy(window.box, *dots.T)] / km_per_pt
    low, high = np.reshape(window.box.bounds, (2, 2)) / km_per_pt
    taken = np.hstack([dots, np.full(dots.shape, 1.5)])  # Centres and half sizes, in points.
    steps = np.gradient(xy, axis=0) if len(xy) > 1 else xy
    for point, step, name in zip(
        xy[inside] / km_per_pt, steps[inside], np.array(names)[inside], strict=True
    ):
        half = _LABEL_PT * np.array([_DIGIT_WIDTH * len(name) + 0.2, 1.0]) / 2
        across_first = sorted(_SIDES, key=lambda side: abs(step @ side) > 0.5 * np.hypot(*step))
        for gap_pt, side in product((2.0, 6.0), across_first):
            centre = point + side * (half + gap_pt)
            is_clear = (np.abs(taken[:, :2] - centre) > taken[:, 2:] + half).any(axis=1).all()
            if is_clear and (low < centre - half).all() and (centre + half < high).all():
                taken = np.vstack([taken, [*centre, *half]])
                look = {"ha": "center", "va": "center", "size": _LABEL_PT, "color": INK}
                axes.text(*(centre * km_per_pt), literal(name), gid="station", bbox=_PLATE, **look)
                break
