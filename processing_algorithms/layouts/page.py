"""Where things go on the page, in millimetres. The page is cut to fit, for pasting in a report."""

from __future__ import annotations

import math
from dataclasses import dataclass

MARGIN = 4.0
KEY_WIDTH = 42.0
LOCATOR = 34.0
SCALE_BAR_HEIGHT = 13.0
CREDIT_HEIGHT = 6.0
GAP = 4.0

_PAPERS = ((185.0, 255.0), (265.0, 180.0))
"""What fits within the margins of A4 and Letter, upright and on its side."""
_LATITUDES, _LONGITUDES = 13.0, 5.0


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
    """`maps` run in rows. The key has the legend, the scale bar and the locator."""

    maps: tuple[Box, ...]
    columns: int
    key_beside: bool

    @classmethod
    def fitting(cls, count: int, aspect: float, titles: float, captions: float) -> Page:
        """The largest `count` maps of one shape, under titles and captions of these heights."""

        def map_width(columns: int, beside: bool, paper: tuple[float, float]) -> float:
            across = paper[0] - 2 * MARGIN - _LATITUDES - beside * KEY_WIDTH + GAP * (not beside)
            down = paper[1] - 2 * MARGIN - titles - _LONGITUDES - CREDIT_HEIGHT
            down -= (not beside) * (LOCATOR + 3 * GAP)
            rows = math.ceil(count / columns)
            return min(across / columns - GAP, (down / rows - captions - GAP) * aspect)

        def merit(choice: tuple[int, bool, tuple[float, float]]) -> float:
            columns, beside, (width, height) = choice
            rows = math.ceil(count / columns)
            # Each of these reads worse, and is taken only for maps that are much larger.
            costs = (
                count / (columns * rows),  # Gaps in the last row.
                0.6 if width > height else 1,  # A turned page.
                1 if beside else 0.75,
                0.6 if rows > 1 and aspect < 0.8 else 1,  # Upright maps are compared in one row.
            )
            return map_width(*choice) * math.prod(costs)

        choices = [(n, b, p) for n in range(1, count + 1) for b in (True, False) for p in _PAPERS]
        # Beside low maps the key would hang far below them.
        tall = [
            c for c in choices if not c[1] or map_width(*c) / aspect * math.ceil(count / c[0]) > 105
        ]
        columns, beside, paper = max(tall, key=merit)
        width = map_width(columns, beside, paper)
        height = width / aspect
        boxes = (
            Box(
                MARGIN + _LATITUDES + i % columns * (width + GAP),
                MARGIN + titles + captions + i // columns * (height + captions + GAP),
                width,
                height,
            )
            for i in range(count)
        )
        return cls(tuple(boxes), columns, beside)

    @property
    def block(self) -> Box:
        """All the maps."""
        first, right = self.maps[0], self.maps[self.columns - 1].right
        return Box(first.x, first.y, right - first.x, self.maps[-1].bottom - first.y)

    def key(self, legend_width: float, legend_height: float) -> tuple[Box, Box, Box]:
        """The boxes of the legend, the scale bar and the locator."""
        block = self.block
        if self.key_beside:
            legend = Box(block.right + GAP, block.y, legend_width, legend_height)
            top = max(block.bottom - LOCATOR, legend.bottom + GAP + SCALE_BAR_HEIGHT)
            locator = Box(legend.x, top, LOCATOR, LOCATOR)
            return legend, Box(legend.x, top - SCALE_BAR_HEIGHT, LOCATOR, SCALE_BAR_HEIGHT), locator
        legend = Box(block.x, block.bottom + _LONGITUDES + GAP, legend_width, legend_height)
        left = max(block.right - LOCATOR, legend.right + GAP)
        locator = Box(left, legend.y, LOCATOR, LOCATOR)
        return legend, Box(left, locator.bottom + 2, LOCATOR, SCALE_BAR_HEIGHT - 2), locator

    def credit_top(self, key: tuple[Box, ...]) -> float:
        return max(self.block.bottom + _LONGITUDES, *(box.bottom for box in key)) + 1.5
