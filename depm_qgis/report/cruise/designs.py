"""The report of a comparison of survey designs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.ticker import PercentFormatter

from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import fixed, number, percent, tr
from ...cruise.planning.design import unit_name
from ...cruise.planning.plan import Plan
from ...cruise.simulation.advice import Advice
from ...cruise.simulation.designs import Simulation
from ...cruise.simulation.outcomes import Outcome
from ...cruise.simulation.past_survey import PastSurvey
from ...survey.grid import Surface
from ..document.figures import COLOURS, GREY, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from .field import FIELD_REFERENCES, field_methods, field_section, fit_section
from .plan import plan_facts, ship_method, track_section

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
    simulation, chosen = advice.simulation, advice.chosen
    facts: Facts = {
        tr("Estimator"): estimator_names()[chosen.estimator],
        tr("CV of the egg total"): _share(chosen.rmse),
        **(
            {}
            if advice.goal.adult_cv is None
            else {tr("CV of biomass"): _share(advice.goal.biomass_cv(chosen))}
        ),
        tr("Coverage of its 95% interval"): _share(chosen.coverage),
        tr("Simulated fields"): simulation.replicates,
        tr(
            "Their mean density"
        ): f"{number(simulation.true_mean.value)} ± {number(simulation.true_mean.se, 2)}",
    }
    track = track_section(plan, tr("The chosen design"))
    sections = [
        precision_section(advice),
        Section(track.title, [plan_facts(plan), *track.blocks]),
        outcomes_section(advice),
        field_section(simulation.fields, example),
        *([fit_section(past)] if past else []),
    ]
    methods = [*field_methods(simulation.fields, past), *_methods(simulation)]
    title = tr("Comparison of survey designs")
    return Report(title, [advice.verdict.text, facts], sections, methods, FIELD_REFERENCES)


def precision_section(advice: Advice) -> Section:
    caption = tr(
        "Each line is one spacing of transects, and each point is labelled with its spacing of "
        "stations. Bars are one Monte Carlo error either way. The ring marks the chosen design."
    )
    blocks: list[Block] = [Plot(_eggs_figure(advice), caption)]
    if advice.goal.adult_cv is not None:
        caption = tr(
            "No egg survey can bring the CV of biomass below that of the adults. Where the lines "
            "flatten, ship days are better spent on fishing. The errors of ageing eggs and of "
            "their mortality come on top."
        )
        blocks.append(Plot(_biomass_figure(advice, advice.goal.adult_cv), caption))
    return Section(tr("Precision against ship days"), blocks)


def outcomes_section(advice: Advice) -> Section:
    names, outcomes = estimator_names(), advice.simulation.outcomes
    headings = {
        "design": tr("Transects × stations"),
        "stations": tr("Stations"),
        "days": tr("Ship days"),
        "bias": tr("Bias"),
        "rmse": tr("CV"),
        "coverage": tr("Coverage"),
        **({} if advice.goal.adult_cv is None else {"biomass": tr("CV of biomass")}),
    }
    blocks: list[Block] = [tr("Cheapest first. Each figure is followed by its Monte Carlo error.")]
    for estimator in sorted(names, key=lambda name: name != advice.goal.estimator):
        rows = [
            {
                "design": o.design.label + (" ◀" if o is advice.chosen else ""),
                "stations": f"{o.stations.value:.0f} ± {o.stations.se:.0f}",
                "days": f"{fixed(o.ship_days.value, 2)} ± {fixed(o.ship_days.se, 2)}",
                "bias": _share(o.bias),
                "rmse": _share(o.rmse),
                "coverage": _share(o.coverage),
                "biomass": _share(advice.goal.biomass_cv(o)),
            }
            for o in sorted(outcomes, key=lambda o: o.ship_days.value)
            if o.estimator == estimator
        ]
        blocks.append(Listing(Table.from_rows(rows), headings, names[estimator]))
    return Section(tr("Every design"), blocks)


def _share(figure: Estimate) -> str:
    return f"{percent(round(figure.value, 3) + 0.0)} ± {fixed(100 * figure.se, 2)}"  # Never −0.0%.


def _eggs_figure(advice: Advice) -> Figure:
    figure, axes = _frontier(advice, lambda outcome: outcome.rmse, tr("CV of the egg total"))
    if target := advice.goal.target_cv:
        axes.axhline(target, color=GREY, linestyle="--", linewidth=1, label=tr("Target"))
    return _finished(figure, axes)


def _biomass_figure(advice: Advice, adult_cv: float) -> Figure:
    figure, axes = _frontier(advice, advice.goal.biomass_cv, tr("CV of biomass"))
    axes.axhline(adult_cv, color=GREY, linestyle="--", linewidth=1, label=tr("Adults alone"))
    return _finished(figure, axes, 0.85 * adult_cv)


def _frontier(advice: Advice, cv: Callable[[Outcome], Estimate], label: str) -> tuple[Figure, Any]:
    figure, (axes,) = new_figure(height=4.2)
    for i, spacing in enumerate(sorted({o.design.transect_spacing for o in advice.candidates})):
        outcomes = [o for o in advice.candidates if o.design.transect_spacing == spacing]
        _line(axes, outcomes, [cv(o) for o in outcomes], i)
    chosen = advice.chosen
    axes.plot(chosen.ship_days.value, cv(chosen).value, "o", ms=10, mfc="none", mec="black")
    if days := advice.goal.max_days:
        axes.axvline(
            days, color=GREY, linestyle=":", linewidth=1.2, label=tr("Ship days available")
        )
    axes.set(xlabel=tr("Ship days"), ylabel=label)
    return figure, axes


def _line(axes: Any, outcomes: Sequence[Outcome], cvs: Sequence[Estimate], index: int) -> None:
    design, colour = outcomes[0].design, COLOURS[index % len(COLOURS)]
    days, values = [o.ship_days.value for o in outcomes], [cv.value for cv in cvs]
    label = tr(
        "Transects {spacing} {unit} apart",
        spacing=number(design.transect_spacing),
        unit=unit_name(design.unit),
    )
    marker = _MARKERS[index % len(_MARKERS)]
    axes.plot(days, values, marker=marker, ms=4, linewidth=1.1, color=colour, label=label)
    axes.errorbar(days, values, [cv.se for cv in cvs], fmt="none", color=colour, linewidth=0.7)
    offset = (-11, -10) if index % 2 else (5, 5)  # Neighbouring lines often nearly coincide.
    for outcome, *point in zip(outcomes, days, values, strict=True):
        text = number(outcome.design.station_spacing)
        axes.annotate(text, point, offset, textcoords="offset points", size=8, color=colour)


def _finished(figure: Figure, axes: Any, lowest: float = 0) -> Figure:
    axes.set(xlim=(0, None), ylim=(lowest, 1.03 * axes.get_ylim()[1]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    return figure


def _methods(simulation: Simulation) -> list[str]:
    sampling = simulation.sampling
    methods = [
        tr(
            "Every design surveyed the same {fields} fields, each from {starts} random "
            "{starts:start|starts}. A station reads the cell that it lies in. Bias and CV (the "
            "root mean squared error) are relative to each field's own mean, so they leave out "
            "the change from year to year. Monte Carlo errors come from the scatter between "
            "fields and between starts.",
            fields=simulation.replicates,
            starts=len(simulation.starts),
        ),
        tr(
            "The plain mean's interval is the mean ± t·SD/√n. The tile-weighted and kriged means "
            "have the intervals that kriging a survey gives, scaled by each simulated survey's own "
            "leave-one-out errors. Only the shape of the variogram is not refitted: it is the "
            "exponential one nearest to that of the simulated densities."
        ),
        ship_method(simulation.ship),
    ]
    if sampling.net_m2:
        methods.append(
            tr(
                "Eggs were counted, with Poisson's noise, in tows of {area} m².",
                area=number(sampling.net_m2),
            )
        )
    if sampling.rule:
        methods.append(
            tr(
                "Past the part that is always sampled, a transect ended after {count} empty "
                "{count:station|stations in a row}, and the water beyond counted as empty. The "
                "ship is taken to know where to begin each transect that it sails inshore.",
                count=sampling.rule.empty_stations,
            )
        )
    return methods
