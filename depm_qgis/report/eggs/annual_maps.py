"""Each period's daily production, on one window and one scale of colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from ...base.arrays import Floats
from ...base.text import tr
from ...eggs.annual.periods import Raised
from ...eggs.annual.rectangles import Rectangles
from ...estimators.interface import Map
from ...survey.measure import Measure
from ...survey.polygons import union
from ..document.figures import GREY
from ..document.parts import Plot
from ..maps.chart import Window
from ..maps.classes import INK, Classes, classify
from ..maps.panels import key, map_panels, outline
from ..maps.survey_maps import draw_surface

_MAPS_IN_A_FIGURE = 2


def period_maps(periods: Sequence[Raised]) -> list[Plot]:
    sources = [raised.source for raised in periods]
    classes = classify(np.concatenate(list(map(_values, sources))), "density")
    water = union([shape for x in sources for shape in _water(x)])
    window = Window.around(periods[0].period.stations.frame, water)
    caption = tr("Daily egg production, on one scale for all periods. Dots are stations.")
    if isinstance(sources[0], Rectangles):
        caption += " " + tr("A rectangle without one was filled in.")
    plots = []
    for first in range(0, len(periods), _MAPS_IN_A_FIGURE):
        some = periods[first : first + _MAPS_IN_A_FIGURE]
        titles = [x.period.about(Measure.PRODUCTION.units) for x in some]
        figure, panels = map_panels(window, titles, some[0].land, water)
        for axes, raised in zip(panels, some, strict=True):
            _draw(axes, raised, classes)
        plots.append(Plot(figure, caption))
    return plots


def _values(source: Rectangles | Map) -> Floats:
    return source.production if isinstance(source, Rectangles) else source.estimate.values


def _water(source: Rectangles | Map) -> Sequence[shapely.Geometry]:
    if isinstance(source, Rectangles):
        return shapely.envelope(source.shapes[source.area_km2 > 0])
    return [source.fit.survey.boundary]


def _draw(axes: Any, raised: Raised, classes: Classes) -> None:
    source, colours = raised.source, to_rgba_array(classes.colours)
    if isinstance(source, Rectangles):
        paths, fills = [*map(outline, source.shapes)], colours[classes.index(source.production)]
        axes.add_collection(PathCollection(paths, fc=fills, ec="white", linewidths=0.2, zorder=1))
    else:
        draw_surface(axes, source.estimate, classes, source.fit.survey.boundary)
    axes.plot(*raised.period.stations.xy.T, "o", ms=1.1, mew=0, color=INK, zorder=4)
    swatches = [Patch(facecolor=colour, edgecolor=GREY, lw=0.3) for colour in classes.colours]
    key(axes, swatches[::-1], classes.labels[::-1], labelspacing=0.25)
