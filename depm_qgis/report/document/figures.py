"""The look that all figures share. No pyplot, which is not safe in QGIS's worker threads."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from PIL import Image  # It comes with matplotlib.

from ...base.text import localised, number

# The colour-blind-safe palette of Okabe and Ito.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, VERMILION, GREEN = COLOURS[:3]
GREY = "#8A8F98"


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, width: float = 7.5, **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure, in inches, and its axes as a flat list. `options` go to `Figure.subplots`."""
    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for axes in panels:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    return figure, panels


def literal(text: str) -> str:
    """A user's text as a label: matplotlib would read `$…$` as a formula, and hide `_x`."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def number_tick(value: float, _: int) -> str:
    """A formatter for ticks that are written as the report's numbers are."""
    return number(value)


class _LocalTicks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return localised(super().__call__(x, pos))

    def get_offset(self) -> str:
        return localised(super().get_offset().replace("−", "-")).removeprefix("1 ")


def png(figure: Figure, dpi: int = 130) -> bytes:
    """Not by `savefig`, which draws a figure twice and compresses a needless alpha channel."""
    canvas, stream = FigureCanvasAgg(figure), io.BytesIO()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_LocalTicks(useOffset=False))
    figure.set_dpi(dpi)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(stream, "png", compress_level=3)
    return stream.getvalue()
