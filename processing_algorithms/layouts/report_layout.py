"""Putting a report map together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis import core

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.report.maps.classes import classify, kind_titles
from ...depm_qgis.report.maps.locator import region_around
from ..layers.entries import Entry, top_down
from ..layers.loading import unused_name
from ..styles.rasters import draw_classes, sampled_cells
from . import items
from .legend import Key, add_legend, titled
from .page import CREDIT_HEIGHT, KEY_WIDTH, MARGIN, Box, Page

_TITLE_PT, _CAPTION_PT = 13, 9.5
_LINE_MM_PER_PT = 0.43


@dataclass(frozen=True)
class Panel:
    caption: str
    entries: Sequence[Entry]


@dataclass(frozen=True)
class MapPlan:
    """Maps of one window, side by side over the same land. `legend` heads the colour scale."""

    title: str
    window: Window
    panels: Sequence[Panel]
    land: Entry
    locator: Entry
    legend: str = ""
    credit: str = ""

    @property
    def shown(self) -> list[Entry]:
        return list(dict.fromkeys(entry for panel in self.panels for entry in panel.entries))

    @property
    def entries(self) -> list[Entry]:
        return [*self.shown, self.land, self.locator]


def add_layout(project: Any, plan: MapPlan, layers: Mapping[Entry, Any]) -> Any:
    """A new layout of the project. Rasters of one kind and unit are put on one scale."""
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(
        unused_name(plan.title or tr("Report map"), project.layoutManager().layoutByName)
    )
    layout.renderContext().setDpi(300)
    page, title_mm, caption_mm = _page(plan)
    maps = [_add_panel(layout, plan, layers, page, i, caption_mm) for i in range(len(plan.panels))]
    layout.setReferenceMap(maps[0])
    legend, *size = add_legend(maps[0], _keys(plan, layers), upright=page.key_beside)
    key = page.key(*size)
    items.place(legend, tr("Legend"), key[0])
    items.add_scale_bar(maps[0], plan.window, key[1])
    items.add_locator(maps[0], region_around(plan.window), layers[plan.locator], key[2])
    left, right = page.block.x, max(page.block.right, *(box.right for box in key))
    if plan.title:
        box = Box(left, MARGIN, right - left, title_mm)
        items.add_label(layout, tr("Title"), plan.title, items.lettering(_TITLE_PT, bold=True), box)
    box = Box(left, page.credit_top(key), right - left, CREDIT_HEIGHT)
    credit = f"{tr('Lambert azimuthal equal-area projection, WGS 84.')} {plan.credit}".strip()
    items.add_label(layout, tr("Credit"), credit, items.lettering(6, colour="#556070"), box)
    paper = core.QgsLayoutSize(right + MARGIN, box.bottom)
    layout.pageCollection().page(0).setPageSize(paper)
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout


def _page(plan: MapPlan) -> tuple[Page, float, float]:
    """The page, and the heights of its title and captions, which depend on how they wrap."""

    def height(texts: Sequence[str], size_pt: float, width_mm: float) -> float:
        style = items.lettering(size_pt, bold=True)
        lines = [len(items.wrapped(text, style, 0.96 * width_mm)) for text in texts if text]
        return max(lines) * size_pt * _LINE_MM_PER_PT + 2 if lines else 0

    title = caption = 0.0
    for _ in range(3):
        page = Page.fitting(len(plan.panels), plan.window.aspect, title, caption)
        width = page.block.width + page.key_beside * (KEY_WIDTH - 4)
        title = height([plan.title], _TITLE_PT, width)
        caption = height([p.caption for p in plan.panels], _CAPTION_PT, page.maps[0].width)
    return Page.fitting(len(plan.panels), plan.window.aspect, title, caption), title, caption


def _add_panel(
    layout: Any, plan: MapPlan, layers: Mapping[Entry, Any], page: Page, i: int, caption_mm: float
) -> Any:
    panel, box = plan.panels[i], page.maps[i]
    stack = [layers[entry] for entry in top_down([*panel.entries, plan.land])]
    item = items.add_map(layout, tr("Map {number}", number=i + 1), plan.window, stack, box)
    latitudes, longitudes = i % page.columns == 0, i + page.columns >= len(page.maps)
    crowded = (i + 1) % page.columns > 0
    items.add_graticule(item, plan.window, latitudes, longitudes, crowded)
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
            cells = [sampled_cells(layers[entry]) for entry in entries]
            classes = classify(np.concatenate(cells), style.kind)
            for entry in entries:
                draw_classes(layers[entry], classes, "")
                layers[entry].setName(titled(entry.title, style.units))
            if len(entries) > 1 or len(entries) == len(rasters):
                heading = plan.legend or kind_titles()[style.kind]
        keys.append(Key(layers[entries[0]], heading, style.units if style else ""))
    return keys
