"""The report on where the eggs lay in each year or period."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.figure import Figure

from ...base.text import tr
from ...estimators.distribution import Distributions
from ..document.figures import GREY, literal, new_figure
from ..document.parts import Listing, Plot, Report, Section
from ..maps.chart import Window
from ..maps.panels import draw_area, key, map_panels

WOILLEZ = (
    "Woillez, M., J. Rivoirard and P. Petitgas (2009). Notes on survey-based spatial indicators "
    "for monitoring fish populations. Aquatic Living Resources 22: 155–164."
)
_MOST_LABELS = 12


def distribution_report(result: Distributions) -> Report:
    headings = {
        "period": tr("Period"),
        "longitude": tr("Centre's longitude"),
        "latitude": tr("Centre's latitude"),
        "inertia_km2": tr("Inertia (km²)"),
        "isotropy": tr("Isotropy"),
        "positive_area_km2": tr("Positive area (km²)"),
        "spreading_area_km2": tr("Spreading area (km²)"),
        "equivalent_area_km2": tr("Equivalent area (km²)"),
        "area_km2": tr("Survey area (km²)"),
    }
    caption = tr("Each centre of gravity, inside an ellipse of one standard deviation.")
    plots = [Plot(_centres_map(result), caption)]
    if len(result.table) > 1:
        plots.append(Plot(_series(result), tr("The indices from period to period.")))
    method = tr(
        "Each station is weighted by its density × the area of its tile (Woillez et al. 2009). The "
        "centre of gravity is the mean position of the eggs, and the inertia is their mean squared "
        "distance from it. Isotropy is the short axis of that spread divided by the long one. The "
        "positive area is the tiles with eggs. The spreading and equivalent areas equal it when "
        "the eggs are even, and shrink as they gather in a few places."
    )
    title, results = tr("Distribution of the eggs"), [Listing(result.table, headings)]
    return Report(title, results, [Section(tr("Map and trends"), plots)], [method], [WOILLEZ])


def _centres_map(result: Distributions) -> Figure:
    surveys = result.surveys.values()
    covered = shapely.union_all([survey.boundary for survey in surveys])
    land = max(surveys, key=lambda survey: survey.boundary.envelope.area).land
    figure, (axes,) = map_panels(
        Window.around(result.frame, covered), [tr("Centre of gravity")], land, covered
    )
    draw_area(axes, covered, edgecolor=GREY, linewidth=0.5, zorder=2)
    found = {period: d for period, d in result.found.items() if d}
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(found)))
    dots = []
    for distribution, colour in zip(found.values(), colours, strict=True):
        draw_area(axes, distribution.ellipse(), edgecolor=colour, linewidth=1.1, zorder=4)
        dots += axes.plot(*distribution.centre, "o", color=colour, zorder=5)
    every = 1 + len(found) // (_MOST_LABELS + 1)
    key(axes, dots[::every], list(found)[::every])
    return figure


def _series(result: Distributions) -> Figure:
    figure, panels = new_figure(2, 2, height=4.6, sharex=True)
    labels = {
        "latitude": tr("Centre's latitude"),
        "longitude": tr("Centre's longitude"),
        "inertia_km2": tr("Inertia (km²)"),
        "positive_area_km2": tr("Positive area (km²)"),
    }
    periods = [literal(period) for period in result.found]
    ticks = range(0, len(periods), 1 + len(periods) // (_MOST_LABELS + 1))
    for axes, (field, label) in zip(panels, labels.items(), strict=True):
        axes.plot(result.table.numbers(field), "o-")
        axes.set_ylabel(label)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.set_xticks(ticks, [periods[i] for i in ticks], rotation=45, ha="right")
    return figure
