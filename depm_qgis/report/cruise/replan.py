"""The report of a replan at sea."""

from __future__ import annotations

import shapely
from matplotlib.figure import Figure

from ...base.text import fixed, number, percent, tr
from ...cruise.replanning.catch import open_transects
from ...cruise.replanning.replan import Replan, choice_names
from ..document.figures import BLUE, GREEN, GREY, VERMILION
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..maps.chart import Window
from ..maps.classes import INK
from ..maps.panels import draw_area, key, map_panels
from .plan import days_section, ship_method, transects_section


def replan_report(replan: Replan) -> Report:
    method = tr(
        "Each choice is the most precise of its kind that was found to fit. Precision is the "
        "estimation variance of the total by tiles, for an exponential variogram with a nugget of "
        "30% and a range of five transect spacings. The counts so far set only its sill, so they "
        "change the CVs and never the stations. Water is unsampled if it lies further from every "
        "station than the whole plan would leave any."
    )
    itinerary = replan.itinerary
    sections = [choices_section(replan), days_section(itinerary)]
    sections += [transects_section(itinerary)] if len(itinerary.order) else []
    results: list[Block] = [replan.verdict.message, _facts(replan)]
    return Report(
        tr("Replan at sea"), results, sections, [method, ship_method(itinerary.voyages[0].ship)]
    )


def choices_section(replan: Replan) -> Section:
    table, names = replan.table({**replan.choices, **replan.yardsticks}), choice_names()
    shown = {
        "choice": [names[name] for name in table["choice"]],
        "chosen": ["✓" * x for x in table["chosen"]],
        "ship_days": [fixed(x, 1) for x in table["ship_days"]],
        "cv": list(map(percent, table["cv"])),
        "unsampled_km2": [round(x) for x in table["unsampled_km2"]],
    }
    for field, column in shown.items():
        table = table.replacing(field, column)
    headings = {
        "choice": tr("Choice"),
        "chosen": "",
        "stations": tr("Stations"),
        "transects": tr("Transects"),
        "ship_days": tr("Ship days"),
        "cv": tr("CV"),
        "unsampled_km2": tr("Unsampled area (km²)"),
    }
    caption = tr("Not for navigation: check it on a nautical chart.")
    chosen_first = sorted(replan.choices, key=lambda name: name != replan.chosen)
    maps = [Plot(_map(replan, name), caption) for name in chosen_first]
    return Section(tr("The choices"), [Listing(table, headings), *maps])


def _facts(replan: Replan) -> Facts:
    facts: dict[str, str | float] = {
        tr("Days left"): replan.days_left,
        tr("Days that the whole plan still needs"): number(
            replan.yardsticks["all"].itinerary.ship_days, 3
        ),
    }
    if replan.catch:
        facts[tr("Running total (eggs)")] = replan.catch.total
        facts[tr("Transects to extend")] = ", ".join(open_transects(replan.extension)) or "–"
    return facts


def _map(replan: Replan, name: str) -> Figure:
    waters, choice, xy = replan.itinerary.waters, replan.choices[name], replan.planned.layout.xy
    track = choice.itinerary.voyages[0].track.xy
    shown = shapely.GeometryCollection([waters.boundary, shapely.multipoints(track)])
    title = choice_names()[name] + " ✓" * (name == replan.chosen)
    figure, (axes,) = map_panels(Window.around(waters.frame, shown), [title], waters.land, shown)
    draw_area(axes, waters.boundary, edgecolor=GREY, linewidth=0.5)
    further, dropped = (
        shapely.get_coordinates(replan.extension.geometries),
        replan.left & ~choice.kept,
    )
    size = 2.6 if len(xy) < 500 else 1.6
    marks = {
        tr("Track"): axes.plot(*track.T, color=BLUE, linewidth=0.6),
        tr("Done"): axes.plot(*replan.done.xy.T, "o", ms=size, mew=0, color=GREY),
        tr("To do"): axes.plot(*xy[choice.kept].T, "o", ms=size, mew=0, color=INK),
        tr("Dropped"): axes.plot(*xy[dropped].T, "x", ms=size, mew=0.5, color=VERMILION),
        tr("Suggested stations"): axes.plot(*further.T, "D", ms=size, mew=0, color=GREEN),
        tr("Ship"): axes.plot(*track[:1].T, "^", ms=7, color=BLUE, mec="white", mew=0.5),
    }
    drawn = {label: line for label, (line,) in marks.items() if len(line.get_xdata())}
    key(axes, list(drawn.values()), list(drawn), markerscale=1.4)
    return figure
