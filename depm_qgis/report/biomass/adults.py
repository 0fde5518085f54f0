"""The report on adult parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...adults.analysis import AdultSurvey
from ...adults.curves import Curve
from ...adults.parameters import Parameters, labels
from ...adults.trends import Trend
from ...base.table import Table
from ...base.text import number, percent, tr
from ...io.fish.results import NAMES
from ..document.figures import BLUE, GREY, VERMILION, new_figure
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT
from . import SANTANDER
from .fecundity import draw_lines

REFERENCES = (CLARAMUNT, SANTANDER)
_SYMBOLS = dict(zip(NAMES, "WRFS", strict=True))


def adults_report(survey: AdultSurvey, trends: Sequence[Trend]) -> Report:
    sections = [*adult_sections(survey), *trend_sections(trends)]
    results = parameter_blocks(survey.parameters)
    return Report(tr("Adult parameters"), results, sections, adult_methods(survey), REFERENCES)


def parameter_facts(row: Parameters) -> Facts:
    facts: dict[str, Any] = {label: row[name] for name, label in labels().items()}
    facts[tr("Daily specific fecundity (eggs/g/day)")] = row.dsf
    if (fraction := row["spawning_fraction"].value) > 0:
        facts[tr("Days between spawnings")] = number(1 / fraction, 3)
    return facts | ({} if row.hauls is None else {tr("Hauls"): row.hauls})


def parameter_blocks(rows: Sequence[Parameters]) -> list[Block]:
    """One set of parameters with its intervals, or several as a table."""
    if len(rows) <= 1:
        return [parameter_facts(row) for row in rows]
    headings = {"title": tr("Stratum"), "hauls": tr("Hauls")}
    for name, label in {**labels(), "dsf": tr("R F S / W (eggs/g/day)")}.items():
        headings |= {name: label, f"{name}_cv": tr("CV")}
    shown = (
        {k: percent(v) if k.endswith("_cv") else v for k, v in row.row().items()}
        | {"title": row.title}
        for row in rows
    )
    return [Listing(Table.from_rows(shown), headings)]


def adult_sections(survey: AdultSurvey) -> list[Section]:
    sections = [
        Section(tr("Hauls"), [_haul_plot(survey), _correlations(survey.parameters)]),
        Section(tr("Spawning fraction"), _spawning_blocks(survey)),
        Section(tr("Regressions on gonad-free weight"), _regression_blocks(survey)),
    ]
    return [section for section in sections if section.blocks]


def _haul_plot(survey: AdultSurvey) -> Plot:
    figure, panels = new_figure(2, 2, height=4.6, sharex=True)
    order = np.arange(len(survey.hauls)) + 1
    for axes, (name, label), means in zip(panels, labels().items(), survey.means, strict=True):
        axes.scatter(order, means.values, 22 * means.sizes / (means.sizes.max() or 1), BLUE, lw=0)
        for stratum in survey.strata:
            if stratum.parameters not in survey.totals or len(survey.strata) == len(survey.totals):
                ends, mean = order[stratum.hauls][[0, -1]], stratum.parameters[name].value
                axes.plot(ends + np.array([-0.5, 0.5]), [mean, mean], color=VERMILION)
        axes.set_title(label, fontsize=9, loc="left")
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        axes.yaxis.set_visible(means.count > 0)
    figure.supxlabel(tr("Hauls, in order of year, stratum and name"), fontsize=10)
    return Plot(figure, tr("Each haul's mean, sized by its sample. Lines are the strata's means."))


def _correlations(rows: Sequence[Parameters]) -> Listing:
    pairs = {
        f"{a}–{b}": (i, j) for i, a in enumerate("WRFS") for j, b in enumerate("WRFS") if i < j
    }
    table = Table.from_rows(
        {"title": row.title, **{name: round(row.correlation[at], 3) for name, at in pairs.items()}}
        for row in rows
    )
    caption = tr("Correlations between the estimates. That of W and F lowers the CV of biomass.")
    return Listing(table, {"title": tr("Stratum"), **{name: name for name in pairs}}, caption)


def criterion_labels() -> dict[str, str]:
    return {
        "criterion_1": tr("Criterion 1: four days, follicles I–VII"),
        "criterion_2": tr("Criterion 2: four days, follicles I–VI"),
        "criterion_3": tr("Criterion 3: tonight and two days of follicles"),
        "criterion_4": tr("Criterion 4: two days of follicles"),
        "day_1": tr("Day 1 alone"),
    }


def _spawning_blocks(survey: AdultSurvey) -> list[Block]:
    titles = criterion_labels()
    criteria = Table.from_rows(
        {
            "title": stratum.parameters.title,
            "criterion": titles[criterion],
            "value": estimate.value,
            "cv": percent(estimate.cv),
            "used": criterion == stratum.criterion,
        }
        for stratum in survey.strata
        for criterion, estimate in stratum.criteria.items()
    )
    tests = Table.from_rows(
        {"title": own.parameters.title, **vars(own.days)}
        | {"day_1": own.days.day_1.value, "day_2": own.days.day_2.value}
        for own in survey.strata
        if own.days is not None
    )
    place = {"title": tr("Stratum")}
    columns = {"criterion": tr("Criterion"), "value": "S", "cv": tr("CV"), "used": tr("Used")}
    days = {"day_1": tr("Day 1"), "day_2": tr("Day 2"), "t": "t", "p": "p"}
    listings = [
        Listing(criteria, place | columns, tr("By each criterion that the data allow.")),
        Listing(tests, place | days, tr("Day 1 against day 2. They differ if p is below 0.05.")),
    ]
    return [listing for listing in listings if len(listing.table)]


def _regression_blocks(survey: AdultSurvey) -> list[Block]:
    kinds = {
        tr("Total weight (g)"): survey.hydration,
        tr("Batch fecundity (eggs)"): survey.fecundity,
    }
    if not (kinds := {label: curves for label, curves in kinds.items() if curves}):
        return []
    figure, panels = new_figure(1, len(kinds))
    for axes, (label, curves) in zip(panels, kinds.items(), strict=True):
        draw_lines(axes, {curve.title: curve.fit for curve in curves}, label)
    caption = tr(
        "Total weight is fitted to mature females that are not hydrated, and batch fecundity to "
        "the females whose oocytes were counted."
    )
    rows = (_curve_row(label, curve) for label, curves in kinds.items() for curve in curves)
    headings = {
        "title": tr("Stratum"),
        "what": tr("Predicts"),
        "equation": tr("Equation"),
        "r2": "r²",
        "n": tr("Females"),
        "p": tr("p of a zero intercept"),
    }
    return [Plot(figure, caption), Listing(Table.from_rows(rows), headings)]


def _curve_row(label: str, curve: Curve) -> dict[str, Any]:
    fit = curve.fit
    a, b = (number(value, 5) for value in fit.coefficients)
    equations = {
        "linear": f"{a} + {b} W*",
        "origin": f"{b} W*",
        "log_link": f"exp({a} + {b} ln W*)",
        "geometric": f"exp({a} + {b} ln W* + {number(fit.variance / 2, 3)})",
    }
    return {
        "title": curve.title,
        "what": label,
        "equation": equations[fit.form].replace("+ -", "− "),
        "r2": fit.r**2,
        "n": len(fit.weight_g),
        "p": fit.intercept_p,
    }


def trend_sections(trends: Sequence[Trend]) -> list[Section]:
    if not trends:
        return []
    axis = {"north": tr("km north"), "east": tr("km east"), "year": tr("Year")}
    rows = list(dict.fromkeys(trend.parameter for trend in trends))
    columns = list(dict.fromkeys(trend.against for trend in trends))
    height = 0.6 + 1.6 * len(rows)
    figure, panels = new_figure(len(rows), len(columns), height=height, sharex="col", sharey="row")
    grid = np.reshape(np.array(panels, dtype=object), (len(rows), len(columns)))
    for trend in trends:
        _draw_trend(grid[rows.index(trend.parameter), columns.index(trend.against)], trend)
    for axes, name in zip(grid[:, 0], rows, strict=True):
        axes.set_ylabel(_SYMBOLS[name], rotation=0, labelpad=10)
    for axes, against in zip(grid[-1], columns, strict=True):
        axes.set_xlabel(axis[against])
    caption = tr(
        "Haul means against distance from their centre, and yearly means against the year. A "
        "solid line has p below 0.05. Along a coast, north and east tell much the same story."
    )
    per = {"north": tr("100 km north"), "east": tr("100 km east"), "year": tr("year")}
    table = Table.from_rows(
        {"what": labels()[t.parameter], "per": per[t.against], **vars(t.slope), "p": t.p}
        for t in trends
    )
    headings = {"what": tr("Parameter"), "value": tr("Change"), "per": tr("Per"), "se": tr("SE")}
    return [Section(tr("Trends"), [Plot(figure, caption), Listing(table, headings | {"p": "p"})])]


def _draw_trend(axes: Any, trend: Trend) -> None:
    ends = np.array([trend.x.min(), trend.x.max()])
    axes.plot(trend.x, trend.y, "o", ms=3, color=BLUE, alpha=0.7, mew=0)
    look = {"color": VERMILION} if trend.p < 0.05 else {"color": GREY, "linestyle": "--"}
    axes.plot(ends, trend.line(ends), **look)
    axes.xaxis.get_major_locator().set_params(integer=True, nbins=5)


def adult_methods(survey: AdultSurvey) -> list[str]:
    options = survey.options
    regressions = {
        "linear": tr("Batch fecundity is a least-squares line on gonad-free weight."),
        "origin": tr("Batch fecundity is proportional to gonad-free weight, by least squares."),
        "log_link": tr(
            "Batch fecundity is a gamma GLM with a log link on the log of gonad-free weight. Its "
            "r² is the share of deviance explained."
        ),
        "geometric": tr(
            "Batch fecundity is a geometric-mean regression on the logs of gonad-free weight and "
            "fecundity, corrected for the bias of going back from logs."
        ),
    }
    texts = {
        tr(
            "The haul is the sampling unit. Each parameter is the mean of its haul means, "
            "weighted by their samples, with a variance from the scatter between hauls, as "
            "Claramunt et al. (2007) have it for the spawning fraction. The covariances, from the "
            "same scatter, and the log-normal intervals with Student's t are this plugin's own."
        ): True,
        tr("Hauls with fewer than {fewest} fish were left out.", fewest=options.min_fish): (
            options.min_fish
        ),
        tr(
            "Females with hydrated oocytes or a migratory nucleus are given the total weight of "
            "other mature females of their gonad-free weight (Santander et al. 1984)."
        ): survey.hydration,
        tr("Mean weights were lowered by {share} for formalin.", share=percent(options.formalin)): (
            options.formalin
        ),
        regressions[options.regression]: survey.fecundity,
        (
            tr("The variance of F includes the error of that regression.")
            if options.regression_error
            else tr("The variance of F leaves out the error of that regression.")
        ): survey.fecundity,
        tr(
            "In criterion 4 the spawning fraction is the mean share of females with follicles of "
            "day 1 and of day 2. Nets catch tonight's spawners out of proportion, so that mean "
            "also replaces them in the total. A paired t test over hauls compares the two days."
        ): any(stratum.days for stratum in survey.strata),
        tr(
            "The two days of each haul count as independent samples, as in Santander et al. (1984)."
        ): options.independent_days,
    }
    return [text for text, applies in texts.items() if applies]
