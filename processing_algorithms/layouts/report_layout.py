"""Putting a report map together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qgis import core

from ...depm_qgis.base.limits import check_limit
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.classes import classify, kind_titles, with_breaks
from ...depm_qgis.report.maps.locator import region_around
from ..layers.entries import Entry, top_down
from ..layers.loading import unused_name
from ..styles.rasters import draw_classes, sampled_cells
from . import items
from .basemap import BaseMap
from .legend import Key, new_legend, size_in_columns, titled
from .page import CREDIT_HEIGHT, GAP, LOCATOR, MARGIN, Box, Page, Paper, Size

_MOST_PANELS = 12
_TITLE_PT, _CAPTION_PT = 13, 9.5
_LINE_MM_PER_PT = 0.43


@dataclass(frozen=True)
class Panel:
    caption: str
    entries: Sequence[Entry]


@dataclass(frozen=True)
class MapPlan:
    """Maps of one window, side by side. `legend` and `breaks` are the colour scale's."""

    title: str
    window: Window
    panels: Sequence[Panel]
    base: BaseMap
    legend: str = ""
    credit: str = ""
    breaks: Sequence[float] = ()
    paper: Paper = field(default_factory=Paper)

    @property
    def shown(self) -> list[Entry]:
        return list(dict.fromkeys(entry for panel in self.panels for entry in panel.entries))

    @property
    def entries(self) -> list[Entry]:
        return [*self.shown, *self.base.entries]


def check_panels(count: int) -> None:
    check_limit(count, _MOST_PANELS, tr("maps side by side"), tr("Make several figures."))


def likely_width_mm(count: int, window: Window, paper: Paper | None = None) -> float:
    """Of each map, and a little low, while the titles and the legend are not yet measured."""
    return 0.92 * Page.fitting(count, window.aspect, 8, 6, paper=paper).maps[0].width


def add_layout(project: Any, plan: MapPlan, layers: Mapping[Entry, Any]) -> Any:
    """A new layout of the project. Rasters of one kind and unit are put on one scale."""
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(
        unused_name(plan.title or tr("Report map"), project.layoutManager().layoutByName)
    )
    layout.renderContext().setDpi(300)
    keys = _keys(plan, layers)
    legend = new_legend(layout, keys)
    sizes = [size_in_columns(legend, n + 1) for n in range(max(1, min(len(keys), 3)))]
    page, title_mm, caption_mm = _page(plan, sizes)
    _rescale_symbols(plan, layers, page.maps[0].width / plan.window.width_km)
    layout.removeLayoutItem(legend)
    legend = new_legend(layout, keys)
    maps = [_add_panel(layout, plan, layers, page, i, caption_mm) for i in range(len(plan.panels))]
    layout.setReferenceMap(maps[0])
    legend.setLinkedMap(maps[0])
    key = page.key(*size_in_columns(legend, page.legend_columns))
    items.place(legend, tr("Legend"), key[0])
    items.add_scale_bar(maps[0], plan.window, key[1])
    items.add_north_arrow(maps[0], plan.window, plan.base.arrow)
    items.add_locator(maps[0], region_around(plan.window), layers[plan.base.locator], key[2])
    left, right = page.block.x, max(page.block.right, *(box.right for box in key))
    if plan.title:
        box = Box(left, MARGIN, right - left, title_mm)
        items.add_label(layout, tr("Title"), plan.title, items.lettering(_TITLE_PT, bold=True), box)
    box = Box(left, max(box.bottom for box in key) + 1, right - left, CREDIT_HEIGHT)
    credits = tr("Lambert azimuthal equal-area projection, WGS 84."), plan.credit, plan.base.credit
    credit = " ".join(filter(None, credits))
    items.add_label(layout, tr("Credit"), credit, items.lettering(6, colour="#556070"), box)
    _cut_paper(layout, plan.paper, (right + MARGIN, box.bottom))
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout


def _page(plan: MapPlan, legends: Sequence[Size]) -> tuple[Page, float, float]:
    """The page, and the heights of its title and captions, which depend on how they wrap."""

    def height(texts: Sequence[str], size_pt: float, width_mm: float) -> float:
        style = items.lettering(size_pt, bold=True)
        lines = [len(items.wrapped(text, style, 0.96 * width_mm)) for text in texts if text]
        return max(lines) * size_pt * _LINE_MM_PER_PT + 2 if lines else 0

    def fitting(title: float, caption: float) -> Page:
        return Page.fitting(
            len(plan.panels), plan.window.aspect, title, caption, legends, plan.paper
        )

    title = caption = 0.0
    for _ in range(3):
        page = fitting(title, caption)
        width = page.block.width + page.key_beside * (LOCATOR + GAP)
        title = height([plan.title], _TITLE_PT, width)
        caption = height([p.caption for p in plan.panels], _CAPTION_PT, page.maps[0].width)
    return fitting(title, caption), title, caption


def _cut_paper(layout: Any, paper: Paper, used: Size) -> None:
    """Cut the page to what is used; on a side that is given, centre that instead."""
    width, height = paper.width or used[0], paper.height or used[1]
    sheet = layout.pageCollection().page(0)
    sheet.setPageSize(core.QgsLayoutSize(width, height))
    for item in layout.items():
        if isinstance(item, core.QgsLayoutItem) and item is not sheet:
            item.attemptMoveBy((width - used[0]) / 2, (height - used[1]) / 2)


def _rescale_symbols(plan: MapPlan, layers: Mapping[Entry, Any], mm_per_km: float) -> None:
    for style in {entry.style for entry in plan.shown}:
        if style and style.rescale:
            style.rescale([layers[x] for x in plan.shown if x.style is style], mm_per_km)


def _add_panel(
    layout: Any, plan: MapPlan, layers: Mapping[Entry, Any], page: Page, i: int, caption_mm: float
) -> Any:
    panel, box = plan.panels[i], page.maps[i]
    stack = [layers[entry] for entry in top_down([*panel.entries, *plan.base.drawn])]
    item = items.add_map(layout, tr("Map {number}", number=i + 1), plan.window, stack, box)
    items.add_graticule(item, plan.window, i % page.columns == 0, (i + 1) % page.columns > 0)
    if panel.caption:
        above = Box(box.x, box.y - caption_mm, box.width, caption_mm)
        style = items.lettering(_CAPTION_PT, bold=True)
        items.add_label(layout, tr("Caption {number}", number=i + 1), panel.caption, style, above)
    return item


def _keys(plan: MapPlan, layers: Mapping[Entry, Any]) -> list[Key]:
    """A key for each scale. Rasters get their shared classes, and their units in their names."""
    scales: dict[object, list[Entry]] = {}
    for entry in plan.shown:
        if style := entry.style:
            scales.setdefault((style.kind, style.units) if style.kind else style, []).append(entry)
    keys, rasters = [], [entry for entry in plan.shown if entry.style and entry.style.kind]
    for entries in scales.values():
        style, heading = entries[0].style, entries[0].title
        if style and style.kind:
            cells = np.concatenate([sampled_cells(layers[entry]) for entry in entries])
            classes = (
                with_breaks(cells, style.kind, plan.breaks)
                if plan.breaks
                else classify(cells, style.kind)
            )
            for entry in entries:
                draw_classes(layers[entry], classes, "")
                layers[entry].setName(titled(entry.title, style.units))
            if len(entries) > 1 or len(entries) == len(rasters):
                heading = plan.legend or kind_titles()[style.kind]
        keys.append(Key(layers[entries[0]], heading, style.units if style else ""))
    return keys
