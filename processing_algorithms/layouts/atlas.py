"""A report map as an atlas, with a page for each group of a series."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis import core

from ...depm_qgis.base.text import tr
from ...depm_qgis.workflow.series.products import SHOWN_FROM
from ..styles.symbols import verbatim

MOST_PAGES = 60
"""Of the PDF. Each page reads the layers of all groups, and QGIS does not respond meanwhile."""

_Property = core.QgsLayoutObject.DataDefinedProperty
_DATES = (
    "coalesce(', ' || format_date(\"first_day\", 'yyyy-MM-dd') || ' – ' || "
    "format_date(\"last_day\", 'yyyy-MM-dd'), '')"
)


@contextmanager
def first_pages(atlas: Any) -> Iterator[Any]:
    """The atlas with only its first groups, for a while."""
    whole = atlas.filterExpression()
    atlas.setFilterExpression(f"{whole} AND $id <= {MOST_PAGES}")
    try:
        yield atlas
    finally:
        atlas.setFilterExpression(whole)


def page_for_each_group(layout: Any, groups: Any, title: str) -> None:
    """Each page shows the layers as they are in its group's time. The layout has two maps."""
    atlas = layout.atlas()
    atlas.setCoverageLayer(groups)
    atlas.setPageNameExpression('"group"')
    atlas.setFilterFeatures(True)
    atlas.setFilterExpression(f'"{SHOWN_FROM}" IS NOT NULL')
    atlas.setEnabled(True)
    for item in layout.items():
        if isinstance(item, core.QgsLayoutItemMap):
            item.setIsTemporal(True)
            for end, hour in ((_Property.StartDateTime, 11), (_Property.EndDateTime, 12)):
                moment = (
                    f"to_datetime(format_date(\"{SHOWN_FROM}\", 'yyyy-MM-dd') || 'T{hour}:00:00Z')"
                )
                item.dataDefinedProperties().setProperty(
                    end, core.QgsProperty.fromExpression(moment)
                )
    texts = {
        tr("Title"): f'[% "group" %] · {verbatim(title)}',
        tr("Caption {number}", number=1): f"{tr('Stations')}[% {_DATES} %]",
        tr("Caption {number}", number=2): '[% "caption" %]',
    }
    for name, text in texts.items():
        layout.itemById(name).setText(text)
