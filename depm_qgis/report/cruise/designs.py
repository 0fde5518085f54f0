"""The report of a comparison of survey designs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from matplotlib.ticker import LogLocator

from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import fixed, number, percent, tr
from ...cruise.planning.design import Design, unit_name
from ...cruise.planning.plan import Plan
from ...cruise.simulation.advice import Advice, cv_names
from ...cruise.simulation.past_survey import PastSurvey
from ...cruise.simulation.split import Option, Quantity
from ...survey.grid import Surface
from ..document.figures import BLUE, COLOURS, GREY, literal, new_figure, number_tick
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from .design_methods import design_methods
from .field import FIELD_REFERENCES, field_methods, field_section, fit_section
from .plan import plan_facts, track_section
from .replicates import replicates_section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = "osD^vP"


def estimator_names() -> dict[str, str]:
    return {
        "mean": tr("Plain mean"),
        "tiles": tr("Tile-weighted mean"),
        "kriging": tr("Kriged mean"),
    }


def designs_report(advice: Advice, plan: Plan, example: Surface, past: PastSurvey | None) -> Report:
    """`example` and `past` are of the eggs in which the chosen design did worst."""
    simulation, chosen, names = advice.simulation, advice.chosen, cv_names()
    mean = simulation.true_mean
    facts: Facts = {
        **{names[x]: _share(chosen.cv_of(x)) for x in _quantities(advice)},
        **({tr("Hauls of adults to make"): chosen.hauls} if chosen.hauls else {}),
        tr("Estimator"): estimator_names()[chosen.outcome.estimator],
        tr("Coverage of its 95% interval"): _share(chosen.outcome.coverage),
        tr("Simulated fields"): simulation.replicates * len(simulation.scenarios),
        tr("Their mean density"): f"{number(mean.value)} ± {number(mean.se, 2)}",
    }
    track = track_section(plan, tr("The chosen design"))
    fields = next(x.fields for x in simulation.scenarios if x.group == chosen.outcome.group)
    sections = [
        precision_section(advice),
        *([series_section(advice)] if len(simulation.scenarios) > 1 else []),
        Section(track.title, [plan_facts(plan), *track.blocks]),
        replicates_section(advice),
        outcomes_section(advice),
        field_section(fields, example),
        *([fit_section(past)] if past and not past.is_borrowed else []),
    ]
    methods = [*field_methods(fields, past), *design_methods(advice)]
    title = tr("Comparison of survey designs")
    return Report(title, [advice.verdict.text, facts], sections, methods, FIELD_REFERENCES)


def precision_section(advice: Advice) -> Section:
    caption = tr(
        "Each line is one spacing of transects, and each point is labelled with its spacing of "
        "stations. Bars are one Monte Carlo error either way. The ring marks the chosen design."
    )
    if advice.goal.splits_days(advice.simulation.ship):
        title, figure, split = tr("Plankton or fishing"), *_split_figure(advice)
        caption = f"{split} {caption}"
    else:
        title, figure = tr("Precision against ship days"), _frontier(advice, advice.goal.quantity)
    blocks: list[Block] = [Plot(figure, caption)]
    captions = {
        "eggs": tr("The eggs in the water, which need no ageing."),
        "production": tr("Daily egg production, with the error of mortality."),
        "biomass": tr(
            "No egg survey can bring the CV of biomass below that of the adults. Where the lines "
            "flatten, ship days are better spent on fishing."
        ),
    }
    others = [x for x in _quantities(advice)[::-1] if x != advice.goal.quantity]
    blocks += [Plot(_frontier(advice, x), captions[x]) for x in others]
    return Section(title, blocks)


def _split_figure(advice: Advice) -> tuple[Figure, str]:
    days = advice.goal.max_days or advice.chosen.ship_days.value
    if advice.goal.target_cv and advice.is_met:
        days = advice.chosen.ship_days.value
    options = replace(advice, goal=replace(advice.goal, target_cv=None, max_days=days)).candidates
    figure, (axes,) = new_figure(height=4.2)
    options = [x for x in options if x.ship_days.value <= days + 1e-9] or [advice.chosen]
    _lines(axes, advice, {x.outcome.design: (x.fishing_days, x.biomass_cv) for x in options})
    axes.set(xlabel=tr("Days of fishing"), ylabel=cv_names()["biomass"])
    caption = tr(
        "A cruise of {days} ship days, in which each design leaves the rest of the time to "
        "fishing. To the left there are too few hauls, and to the right too few stations. The "
        "lowest point is the best split.",
        days=number(days, 3),
    )
    return _finished(figure, axes), caption


def series_section(advice: Advice) -> Section:
    options, names = advice.by_group(advice.chosen), cv_names()
    level = [advice.simulation.surveyed[x.outcome.group].true_mean.value for x in options]
    figure, (axes,) = new_figure()
    cvs = [x.cv for x in options]
    axes.errorbar(level, [x.value for x in cvs], [x.se for x in cvs], fmt="o", ms=4, color=BLUE)
    for option, mean in zip(options, level, strict=True):
        text, point = literal(option.outcome.group), (mean, option.cv.value)
        axes.annotate(text, point, (5, 3), textcoords="offset points", size=8)
    if target := advice.goal.target_cv:
        axes.axhline(target, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlabel=tr("True mean density"), ylabel=names[advice.goal.quantity], xscale="log")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set(major_formatter=number_tick, minor_formatter="")
    axes.yaxis.set_major_formatter(_percent_tick)
    rows = [
        {"group": x.outcome.group, "level": number(mean, 3), **_cells(x)}
        for x, mean in zip(options, level, strict=True)
    ]
    headings = {"group": tr("Past survey"), "level": tr("True mean density")}
    headings |= {x: names[x] for x in _quantities(advice)}
    caption = tr("The chosen design, in fields like those of each past survey.")
    blocks: list[Block] = [Plot(figure, caption), Listing(Table.from_rows(rows), headings)]
    return Section(tr("Poor years and rich years"), blocks)


def outcomes_section(advice: Advice) -> Section:
    names, goal = estimator_names(), advice.goal
    costs = {
        "design": tr("Transects × stations"),
        "stations": tr("Stations"),
        "days": tr("Ship days"),
    }
    of_eggs = {"bias": tr("Bias"), "eggs": cv_names()["eggs"], "coverage": tr("Coverage")}
    further = {x: cv_names()[x] for x in _quantities(advice)[1:]}

    def table(estimator: str) -> Table:
        return Table.from_rows(
            {"design": x.outcome.design.label + " ◀" * (x is advice.chosen), **_cells(x)}
            for x in sorted(advice.options, key=lambda option: option.outcome.ship_days.value)
            if x.outcome.estimator == estimator
        )

    order = tr("The shortest plankton survey first. Each figure has its Monte Carlo error.")
    blocks: list[Block] = [order]
    if advice.simulation.is_staged:
        fishing = {"fishing": tr("Days of fishing"), "hauls": tr("Hauls")} if goal.fishing else {}
        headings = costs | fishing | {"production_bias": tr("Bias of production")} | further
        blocks.append(Listing(table(goal.estimator), headings))
        further = {}
    for estimator in sorted(names, key=lambda name: name != goal.estimator):
        blocks += [f"{names[estimator]}:", Listing(table(estimator), costs | of_eggs | further)]
    return Section(tr("Every design"), blocks)


def _quantities(advice: Advice) -> list[Quantity]:
    """Those that were simulated."""
    return [x for x in cv_names() if advice.chosen.cv_of(x).value >= 0]


def _cells(option: Option) -> dict[str, Any]:
    outcome = option.outcome
    return {
        "stations": f"{outcome.stations.value:.0f} ± {outcome.stations.se:.0f}",
        "days": f"{fixed(option.ship_days.value, 2)} ± {fixed(option.ship_days.se, 2)}",
        "fishing": fixed(option.fishing_days, 2),
        "hauls": option.hauls,
        "bias": _share(outcome.bias),
        "production_bias": _share(outcome.production_bias),
        "coverage": _share(outcome.coverage),
        **{x: _share(option.cv_of(x)) for x in cv_names()},
    }


def _share(figure: Estimate) -> str:
    return f"{percent(round(figure.value, 3) + 0.0)} ± {fixed(100 * figure.se, 2)}"  # Never −0.0%.


def _frontier(advice: Advice, quantity: Quantity) -> Figure:
    """Where each design has its own days of fishing, those are left out."""
    goal, (figure, (axes,)) = advice.goal, new_figure(height=4.2)
    is_whole = not goal.splits_days(advice.simulation.ship)
    points = {
        x.outcome.design: ((x if is_whole else x.outcome).ship_days.value, x.cv_of(quantity))
        for x in advice.candidates
    }
    _lines(axes, advice, points)
    if is_whole and (days := goal.max_days):
        axes.axvline(
            days, color=GREY, linestyle=":", linewidth=1.2, label=tr("Ship days available")
        )
    if goal.target_cv and quantity == goal.quantity:
        axes.axhline(goal.target_cv, color=GREY, linestyle="--", linewidth=1, label=tr("Target"))
    if quantity == "biomass" and goal.adult_cv and not goal.fishing:
        axes.axhline(
            goal.adult_cv, color=GREY, linestyle="-.", linewidth=1, label=tr("Adults alone")
        )
    xlabel = tr("Ship days") if is_whole else tr("Ship days without the fishing")
    axes.set(xlabel=xlabel, ylabel=cv_names()[quantity])
    return _finished(figure, axes)


def _lines(axes: Any, advice: Advice, points: Mapping[Design, tuple[float, Estimate]]) -> None:
    """A line for each spacing of transects, and a ring round the chosen design."""
    designs = advice.simulation.designs
    for index, spacing in enumerate(sorted({design.transect_spacing for design in designs})):
        if line := {x: points[x] for x in designs if x in points and x.transect_spacing == spacing}:
            _line(axes, line, index)
    if chosen := points.get(advice.chosen.outcome.design):
        axes.plot(chosen[0], chosen[1].value, "o", ms=10, mfc="none", mec="black")


def _line(axes: Any, points: Mapping[Design, tuple[float, Estimate]], index: int) -> None:
    design, colour = next(iter(points)), COLOURS[index % len(COLOURS)]
    days, values, errors = zip(*((x, cv.value, cv.se) for x, cv in points.values()), strict=True)
    label = tr(
        "Transects {spacing} {unit} apart",
        spacing=number(design.transect_spacing),
        unit=unit_name(design.unit),
    )
    marker = _MARKERS[index % len(_MARKERS)]
    axes.plot(days, values, marker=marker, ms=4, linewidth=1.1, color=colour, label=label)
    axes.errorbar(days, values, errors, fmt="none", color=colour, linewidth=0.7)
    offset = (-11, -10) if index % 2 else (5, 5)  # Neighbouring lines often nearly coincide.
    for design, *point in zip(points, days, values, strict=True):
        text = number(design.station_spacing)
        axes.annotate(text, point, offset, textcoords="offset points", size=8, color=colour)


def _finished(figure: Figure, axes: Any) -> Figure:
    axes.set(xlim=(0, None), ylim=(0, 1.03 * axes.get_ylim()[1]))
    axes.yaxis.set_major_formatter(_percent_tick)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    return figure


def _percent_tick(fraction: float, _: int) -> str:
    return f"{number(100 * fraction)}%"
