"""What the reports of this group share."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...base.estimate import Estimate
from ...base.table import Table
from ...base.text import number, tr
from ...stats.linear import Line
from ..document.figures import VERMILION, new_figure
from ..document.parts import Listing

PAYA = (
    "Payá, I. (2020). Modelamiento jerárquico de la madurez y época de desove de merluza de cola "
    "(Macruronus magellanicus). MSc thesis, Universidad de Concepción."
)
SUBPESCA = (
    "Subpesca (2013). Criterios para el establecimiento de la veda reproductiva de anchoveta, "
    "Regiones XV, I y II. Informe Técnico (R.Pesq.) 92-13, Valparaíso."
)
MOST_PANELS = 48


def in_words(table: Table, **words: Mapping[str, str]) -> Table:
    """The table with the library's names in some fields replaced by users' words."""
    columns: dict[str, Any] = {field: table[field] for field in table.fields}
    for field, known in words.items():
        columns[field] = [known.get(name, name) for name in table[field]]
    return Table(columns)


def with_interval(estimate: Estimate) -> str:
    """For a day or a date, of which a CV would mean nothing."""
    return tr(
        "{value} (SE {se}; 95% interval {low} to {high})",
        value=number(estimate.value),
        se=number(estimate.se, 2),
        low=number(estimate.low),
        high=number(estimate.high),
    )


def small_multiples(
    count: int, x_label: str, y_label: str, columns: int = 4
) -> tuple[Figure, list[Any]]:
    """A panel for each of up to `MOST_PANELS` cases.

    Limits are not shared through matplotlib, whose cost for that grows with the square of the
    panels: the caller gives each the same.
    """
    count = min(count, MOST_PANELS)
    columns = min(columns, count)
    rows = -(-count // columns)
    height = 0.6 + 1.45 * rows if rows > 1 else 3.0
    figure, panels = new_figure(rows, columns, height=height)
    for i, axes in enumerate(panels):
        axes.set_visible(i < count)
        axes.tick_params(labelsize=8, labelbottom=i + columns >= count, labelleft=i % columns == 0)
        axes.locator_params(nbins=4)
    figure.supxlabel(x_label, fontsize=10)
    figure.supylabel(y_label, fontsize=10)
    return figure, panels[:count]


def panel_remark(count: int) -> str:
    """For the end of a caption."""
    if count <= MOST_PANELS:
        return ""
    return " " + tr("The first {shown} of {total} are shown.", shown=MOST_PANELS, total=count)


def label_years(axis: Any, most: int = 7) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter("{x:.0f}")
    axis.set_label_text(tr("Year"))


def label_dates(axes: Any, first: dt.date, last: dt.date) -> None:
    """In figures, since matplotlib names months in English only."""
    axes.set_xlim(first - dt.timedelta(days=4), last + dt.timedelta(days=4))
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=7))
    axes.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))


def draw_trend(axes: Any, line: Line | None, x: Any) -> None:
    if line is not None:
        ends = np.array([np.min(x), np.max(x)], dtype=float)
        axes.plot(ends, [line.at(end).value for end in ends], color=VERMILION, linewidth=1.2)


def trend_listing(lines: Mapping[str, Line | None], caption: str) -> Iterator[Listing]:
    """The lines that could be fitted, if any."""
    rows = [
        {"name": name, "slope": x.slope.value, "se": x.slope.se, "f": x.f, "p": number(x.p, 2)}
        for name, x in lines.items()
        if x is not None
    ]
    headings = {"name": "", "slope": tr("Slope"), "se": tr("SE"), "f": "F", "p": "p"}
    if rows:
        yield Listing(Table.from_rows(rows), headings, caption)
