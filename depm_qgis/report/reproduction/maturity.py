"""The report on a maturity ogive."""

from __future__ import annotations

import numpy as np

from ...base.text import fixed, number, tr
from ...reproduction.maturity.fit import ALL_GROUPS, Maturity
from ..document.figures import BLUE, GREY, VERMILION, literal, new_figure
from ..document.parts import Facts, Listing, Plot, Report, Section
from .parts import MOST_PANELS, PAYA, in_words, panel_remark

_MOST_CURVES = 200


def maturity_report(maturity: Maturity, length_field: str) -> Report:
    """Lengths are in the unit of the user's field, which is named."""
    overall = maturity.overall
    results: Facts = {
        tr("Length at which half are mature, L50"): overall.l50,
        tr("Maturity range, L75 − L25"): overall.range,
        tr("Fish"): float(maturity.classes.examined.sum()),
        tr("Groups"): len(maturity.classes.keys),
    }
    unit = tr("Lengths are in the unit of field “{field}”.", field=length_field)
    return Report(
        tr("Maturity ogive"),
        [results, unit, _ogive_plot(maturity)],
        [*([groups_section(maturity)] if maturity.groups else []), model_section(maturity)],
        _methods(maturity),
        [PAYA],
        maturity.notes,
    )


def groups_section(maturity: Maturity) -> Section:
    flags = {
        "no_overlap": tr("no overlap of lengths"),
        "not_rising": tr("does not rise"),
        "weak_slope": tr("slope may be zero"),
        "extrapolated": tr("outside the lengths"),
    }
    table = in_words(maturity.table(), group={ALL_GROUPS: tr("All groups")}, flag=flags)
    headings = {
        "group": tr("Group"),
        "fish": tr("Fish"),
        "mature": tr("Mature"),
        "l50": "L50",
        "se": tr("SE"),
        "range": "L75 − L25",
        "range_se": tr("SE"),
        "flag": tr("Remark"),
    }
    return Section(tr("Groups"), [_groups_plot(maturity), Listing(table, headings)])


def model_section(maturity: Maturity) -> Section:
    overall = maturity.overall
    facts: Facts = {
        tr("Mean length"): overall.centre,
        tr("Logit at the mean length, B0"): float(overall.coefficients[0]),
        tr("Slope, B1"): overall.slope,
        **(_spread(maturity) if maturity.groups else {}),
        tr("Log-likelihood"): fixed(maturity.log_likelihood, 2),
        "AIC": fixed(maturity.aic, 2),
    }
    return Section(tr("Model"), [facts])


def _spread(maturity: Maturity) -> Facts:
    return {
        tr("SD of the intercept between groups"): fixed(maturity.intercept_sd, 3),
        tr("SD of the slope between groups"): fixed(maturity.slope_sd, 4),
        tr("Their correlation"): number(maturity.correlation, 2),
    }


def _ogive_plot(maturity: Maturity) -> Plot:
    figure, (axes,) = new_figure()
    classes, l50 = maturity.classes, maturity.overall.l50.value
    lengths = np.linspace(classes.length.min(), classes.length.max(), 200)
    for ogive in [x for x in maturity.groups if x.has_l50][:_MOST_CURVES]:
        axes.plot(lengths, ogive.mature_at(lengths)[0], color=GREY, linewidth=0.5, alpha=0.6)
    share, low, high = maturity.overall.mature_at(lengths)
    axes.fill_between(lengths, low, high, color=BLUE, alpha=0.25, linewidth=0, zorder=2)
    axes.plot(lengths, share, color=BLUE, linewidth=2)
    at, observed, fish = classes.shares()
    axes.scatter(at, observed, 6 + 60 * fish / fish.max(), "white", edgecolors="black", zorder=3)
    axes.plot([lengths[0], l50, l50], [0.5, 0.5, 0], ":", color=VERMILION, scalex=False)
    axes.set(xlabel=tr("Length"), ylabel=tr("Share mature"))
    caption = tr(
        "The overall ogive with its 95% band. Circles are the observed shares, larger where there "
        "are more fish, and the dotted line marks L50."
    )
    if maturity.groups:
        caption += " " + tr(
            "Grey lines are the groups. Large groups weigh more in the circles, but not in the "
            "overall ogive, so the two may differ."
        )
    return Plot(figure, caption)


def _groups_plot(maturity: Maturity) -> Plot:
    groups, names = maturity.groups[:MOST_PANELS], maturity.classes.names[:MOST_PANELS]
    figure, panels = new_figure(1, 2, height=1.2 + 0.17 * len(groups), sharey=True)
    rows = np.arange(len(groups))
    columns = (
        ("L50", maturity.overall.l50, [x.l50 for x in groups]),
        ("L75 − L25", maturity.overall.range, [x.range for x in groups]),
    )
    for axes, (label, overall, estimates) in zip(panels, columns, strict=True):
        axes.axvline(overall.value, color=VERMILION, linewidth=1)
        axes.hlines(rows, [x.low for x in estimates], [x.high for x in estimates], color=BLUE)
        axes.plot([x.value for x in estimates], rows, "o", color=BLUE, markersize=4)
        axes.grid(axis="y", color="0.93")
        axes.set(xlabel=label, axisbelow=True)
    panels[0].set_yticks(rows, [literal(name[:40]) for name in names], fontsize=8)
    panels[0].set_ylim(len(groups) - 0.4, -0.6)
    caption = tr("Each group with its 95% interval. The red line is the overall value.")
    return Plot(figure, caption + panel_remark(len(maturity.groups)))


def _methods(maturity: Maturity) -> list[str]:
    methods = [
        tr(
            "The share p of mature fish at length l follows logit p = B0 + B1 (l − mean length), "
            "fitted by binomial likelihood. L50 is the mean length − B0/B1, and the range is "
            "ln 9 / B1. Their errors come from the delta method."
        )
    ]
    if maturity.groups:
        methods.append(
            tr(
                "Each group departs from B0 and B1 by normal random effects, which are "
                "integrated out by the Laplace approximation (Payá 2020). Groups with few fish "
                "are thus drawn towards the overall ogive, which is that of a typical group. Its "
                "intervals use Student’s t on one less than the number of groups."
            )
        )
    caveat = tr(
        "The fish of a group are taken to be independent. Where they come from few hauls, the "
        "errors are too small. Samples from spawning grounds alone lack immature fish, and give "
        "too low an L50."
    )
    return [*methods, caveat]
