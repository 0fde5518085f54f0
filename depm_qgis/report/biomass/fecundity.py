"""The report that compares batch fecundity between groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...adults.comparison import Comparison, FTest
from ...adults.components import Components
from ...adults.regression import Regression
from ...base.table import Table
from ...base.text import number, percent, tr
from ..document.figures import COLOURS, literal, new_figure
from ..document.parts import Block, Listing, Plot, Report, Section
from ..document.references import CLARAMUNT

_MOST_IN_LEGEND = 14


def draw_lines(axes: Any, fits: Mapping[str, Regression], label: str) -> None:
    for i, (name, fit) in enumerate(fits.items()):
        colour, dashes = COLOURS[i % len(COLOURS)], ("-", "--", ":")[i // len(COLOURS) % 3]
        weights = np.linspace(*fit.range_g)
        axes.plot(fit.weight_g, fit.observed, "o", ms=3.2, mew=0, alpha=0.5, color=colour)
        axes.plot(
            weights, fit.predict(weights), dashes, color=colour, label=literal(name), zorder=3
        )
    axes.set(xlabel=tr("Gonad-free weight W* (g)"), ylabel=label)
    if 1 < len(fits) <= _MOST_IN_LEGEND:
        axes.legend(frameon=False, fontsize=8, ncols=1 + len(fits) // 8, loc="upper left")


def comparison_report(result: Comparison) -> Report:
    figure, (axes,) = new_figure(height=4.2)
    draw_lines(axes, result.lines, tr("Batch fecundity (eggs)"))
    tests = {
        tr("Groups"): result.field,
        tr("Do the slopes differ?"): _test(result.slopes),
        tr("With one slope, do the levels differ?"): _test(result.levels),
    }
    lines = {
        "group": tr("Group"),
        "females": tr("Females"),
        "intercept": tr("Intercept"),
        "intercept_p": tr("p of a zero intercept"),
        "slope": tr("Slope"),
        "slope_se": tr("SE"),
        "r2": "r²",
        "eggs_per_g": tr("Eggs per gram"),
    }
    pairs = {
        "group": tr("Group"),
        "other": tr("Against"),
        "difference": tr("Difference in slope"),
        "low": tr("Lower limit"),
        "high": tr("Upper limit"),
        "p": "p",
    }
    caption = tr("Tukey's comparisons, whose 95% limits and p-values hold for all pairs at once.")
    sections = [
        Section(tr("Lines"), [Listing(result.table(), lines)]),
        Section(tr("Pairs of slopes"), [Listing(result.pairs, pairs, caption)]),
        *([] if result.components is None else [_components(result.components)]),
    ]
    method = tr(
        "Batch fecundity is regressed on gonad-free weight in each group. An analysis of "
        "covariance compares the slopes, and the variance of oocytes per gram of ovary is split "
        "between groups and hauls, as in Claramunt et al. (2007). The test of levels, and the "
        "use of restricted maximum likelihood for that split, are this plugin's own."
    )
    results: list[Block] = [
        tests,
        Plot(figure, tr("Each counted female, and the line of her group.")),
    ]
    return Report(tr("Fecundity comparison"), results, sections, [method], [CLARAMUNT])


def _test(test: FTest) -> str:
    values = {"f": number(test.f, 3), "a": test.df[0], "b": test.df[1], "p": number(test.p, 2)}
    if test.p < 0.05:
        return tr("Yes: F({a}, {b}) = {f}, p = {p}", **values)
    return tr("Not clearly: F({a}, {b}) = {f}, p = {p}", **values)


def _components(components: Components) -> Section:
    titles = {
        "group": tr("Between groups"),
        "haul": tr("Between hauls of a group"),
        "residual": tr("Between females of a haul"),
    }
    table = Table.from_rows(
        {"source": titles[name], "variance": getattr(components, name), "share": percent(share)}
        for name, share in components.shares.items()
    )
    headings = {"source": tr("Source"), "variance": tr("Variance"), "share": tr("Share")}
    caption = tr(
        "Oocytes per gram of ovary in {count} {count:female|females}, whose mean is {mean}.",
        count=components.fish,
        mean=number(components.mean),
    )
    return Section(tr("Variance components"), [Listing(table, headings, caption)])
