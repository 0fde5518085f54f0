"""Where things go on the page, in millimetres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr

Size = tuple[float, float]

MARGIN = 4.0
KEY_WIDTH = 42.0
LOCATOR = 34.0
SCALE_BAR_HEIGHT = 8.0
CREDIT_HEIGHT = 8.0
GAP = 4.0

_FITTING = ((185.0, 255.0), (265.0, 180.0))
"""What fits within the margins of A4 and Letter, upright and on its side."""
_PRINTERS_MARGIN = 6.0
_LATITUDES, _LONGITUDES = 13.0, 5.0
_LEAST_MAP, _LEAST_LOCATOR = 15.0, 18.0
_USUAL_LEGENDS = ((KEY_WIDTH - GAP, 30.0),)


@dataclass(frozen=True)
class Paper:
    """A side that is None is cut to fit the maps, for pasting in a report."""

    width: float | None = None
    height: float | None = None
    is_sheet: bool = False
    """A printer cannot reach its edges."""

    @property
    def rooms(self) -> Sequence[Size]:
        if self.width is None and self.height is None:
            return _FITTING
        edges = 2 * _PRINTERS_MARGIN * self.is_sheet
        width, height = self.width or 0.0, self.height or 0.0
        return [((width or max(265, height)) - edges, (height or max(255, width)) - edges)]


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height


@dataclass(frozen=True)
class Page:
    """`maps` run in rows, with the scale bar under them. The key has the legend and the locator."""

    maps: tuple[Box, ...]
    columns: int
    key_beside: bool
    legend_columns: int

    @classmethod
    def fitting(
        cls,
        count: int,
        aspect: float,
        titles: float,
        captions: float,
        legends: Sequence[Size] = _USUAL_LEGENDS,
        paper: Paper | None = None,
    ) -> Page:
        """The largest `count` maps of one shape, under titles and captions of these heights.

        `legends` are the legend's sizes in one column, in two, and so on.
        """
        paper, row = paper or Paper(), captions + _LONGITUDES + GAP / 2

        def map_width(columns: int, beside: bool, split: int, room: Size) -> float:
            (wide, high), rows = legends[split], math.ceil(count / columns)
            across = room[0] - 2 * MARGIN - _LATITUDES
            down = room[1] - 2 * MARGIN - titles - CREDIT_HEIGHT
            if beside:
                fits = (
                    not split
                    and high + captions + GAP + _LEAST_LOCATOR
                    <= down - SCALE_BAR_HEIGHT - _LONGITUDES
                )
                across -= max(wide, LOCATOR) + GAP
            else:
                fits = wide + GAP + LOCATOR <= across + _LATITUDES
                down -= max(high, LOCATOR) + GAP
            down -= SCALE_BAR_HEIGHT
            return fits * min((across + GAP) / columns - GAP, (down / rows - row) * aspect)

        def merit(choice: tuple[int, bool, int, Size]) -> float:
            columns, beside, split, (width, height) = choice
            rows, size = math.ceil(count / columns), map_width(*choice)
            # Each of these reads worse, and is taken only for maps that are much larger.
            costs = (
                count / (columns * rows),  # Gaps in the last row.
                1 if width <= height else 0.6 if columns < 5 else 0.75,  # A turned page.
                1 if beside else 0.75 + split / 100,
                0.6 if rows > 1 and aspect < 0.8 else 1,  # Upright maps are compared in one row.
                # Beside low maps the key would hang far below them.
                0.5 if beside and size / aspect * rows < legends[0][1] + LOCATOR else 1,
            )
            return (size >= _LEAST_MAP) * size * math.prod(costs)

        choices = product(range(1, count + 1), (True, False), range(len(legends)), paper.rooms)
        if not merit(best := max(choices, key=merit)):
            text = tr("The maps and their legend do not fit on the page. Choose a larger one.")
            raise InputError(text)
        (columns, beside, split, _), width = best, map_width(*best)
        boxes = (
            Box(
                MARGIN + _LATITUDES + i % columns * (width + GAP),
                MARGIN + titles + captions + i // columns * (width / aspect + row),
                width,
                width / aspect,
            )
            for i in range(count)
        )
        return cls(tuple(boxes), columns, beside, split + 1)

    @property
    def block(self) -> Box:
        """All the maps."""
        first, right = self.maps[0], self.maps[self.columns - 1].right
        return Box(first.x, first.y, right - first.x, self.maps[-1].bottom - first.y)

    def key(self, legend_width: float, legend_height: float) -> tuple[Box, Box, Box]:
        """The boxes of the legend, the scale bar and the locator."""
        block = self.block
        length = min(block.width, max(self.maps[0].width / 2, 45))
        bar = Box(block.x, block.bottom + _LONGITUDES + 1, length, SCALE_BAR_HEIGHT)
        if self.key_beside:
            legend = Box(block.right + GAP, block.y, legend_width, legend_height)
            side = min(max(block.bottom - legend.bottom - GAP, _LEAST_LOCATOR), LOCATOR)
            top = max(block.bottom - side, legend.bottom + GAP)
            return legend, bar, Box(legend.x, top, side, side)
        left = max(min(block.x, block.right - LOCATOR - GAP - legend_width), MARGIN)
        legend = Box(left, bar.bottom + GAP / 2, legend_width, legend_height)
        left = max(block.right - LOCATOR, legend.right + GAP)
        return legend, bar, Box(left, legend.y, LOCATOR, LOCATOR)
