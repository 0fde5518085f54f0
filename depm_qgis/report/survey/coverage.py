"""The report on whether a survey reached the edge of the eggs."""

from __future__ import annotations

import shapely
from matplotlib.figure import Figure

from ...base.text import percent, tr
from ...survey.coverage import Coverage
from ..document.figures import BLUE, GREY, VERMILION
from ..document.parts import Block, Facts, Plot, Report, Section
from ..document.references import CLARAMUNT
from ..maps.chart import Window
from ..maps.classes import INK
from ..maps.panels import draw_area, key, map_panels


def coverage_report(coverage: Coverage) -> Report:
    return Report(
        tr("Survey coverage"),
        _findings(coverage),
        [Section(tr("Map"), [_plot(coverage)])],
        [coverage_method()],
        [CLARAMUNT],
    )


def coverage_section(coverage: Coverage) -> Section:
    blocks = [*_findings(coverage), _plot(coverage)]
    return Section(tr("Did the survey reach the edge of the eggs?"), blocks)


def verdict(coverage: Coverage) -> str:
    if not coverage.notes:
        return tr("No eggs were found")
    if not coverage.open.any():
        return tr("Reached")
    if any(note.is_warning for note in coverage.notes):
        return tr("Not reached")
    if (coverage.open & ~coverage.at_end).any():
        return tr("Open beside an outermost transect")
    return tr("Nearly reached")


def coverage_method() -> str:
    return tr(
        "A survey should enclose the spawning area (Claramunt et al. 2007). By this plugin's own "
        "rule, its edge is open where a station with eggs ends a transect, lies on an outermost "
        "transect or on the rim of a survey without transects, and has no coast close ahead. What "
        "lies beyond is unknown: the share of the total at those stations only shows what one "
        "more row of such stations would add."
    )


def coverage_map(coverage: Coverage) -> Figure:
    survey, further = coverage.survey, coverage.extension_features().geometries
    xy = survey.stations.xy
    shown = shapely.GeometryCollection([survey.boundary, shapely.multipoints(xy), *further])
    figure, (axes,) = map_panels(Window.around(survey.frame, shown), [""], survey.land, shown)
    draw_area(axes, survey.boundary, edgecolor=INK, linewidth=0.5, zorder=2)
    kinds = (
        (tr("No eggs"), xy[survey.eggs == 0], "+", GREY),
        (tr("Eggs"), xy[(survey.eggs > 0) & ~coverage.open], ".", BLUE),
        (tr("Suggested station"), shapely.get_coordinates(further), "x", INK),
    )
    entries = {
        label: axes.plot(*points.T, marker, ms=3, mew=0.5, color=colour, zorder=3)[0]
        for label, points, marker, colour in kinds
        if len(points)
    }
    if coverage.open.any():
        sizes = 5 + 45 * (coverage.shares[coverage.open] / (coverage.shares.max() or 1))
        entries[tr("Eggs at the open edge")] = axes.scatter(
            *xy[coverage.open].T, s=sizes, color=VERMILION, ec="white", lw=0.3, zorder=4
        )
    key(axes, list(entries.values()), list(entries))
    return figure


def _findings(coverage: Coverage) -> list[Block]:
    """Without the warnings, which a report lists at its top."""
    ends = {tr("Transects that end in eggs"): coverage.open_ends} if coverage.has_transects else {}
    facts: Facts = {
        tr("Edge of the eggs"): verdict(coverage),
        **ends,
        tr("Edge stations with eggs"): int(coverage.open.sum()),
        tr("Their share of the total"): percent(coverage.share),
    }
    return [facts, *(note.text for note in coverage.notes if not note.is_warning)]


def _plot(coverage: Coverage) -> Plot:
    caption = tr(
        "Red stations hold eggs and face unsampled sea; the larger, the greater their share of "
        "the total. An end at the coast is closed."
    )
    return Plot(coverage_map(coverage), caption)
