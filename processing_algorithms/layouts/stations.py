"""The stations of `report_map`: their groups, and what their values are called."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely

from ...depm_qgis.base.table import Table
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.maps.chart import Window
from ...depm_qgis.survey.layers import Features
from ...depm_qgis.survey.measure import units_of
from ...depm_qgis.survey.stations import Stations
from .. import styles
from ..framework.inputs import Inputs
from ..layers.entries import Entry
from .basemap import write_features
from .report_layout import check_panels


def read_groups(given: Inputs, window: Window) -> dict[str, Stations]:
    """The stations of each group, or all of them under an empty name."""
    if not given.has("STATIONS"):
        if any(map(given.has, ("VALUE", "GROUP", "TEMPERATURE"))):
            given.require("STATIONS")
        return {}
    fields = filter(None, map(given.optional_text, ("VALUE", "TEMPERATURE")))
    stations = given.stations(frame=window.frame).reading(*fields)
    given.log.say(*stations.notes)
    groups = stations.groups(given.text("GROUP")) if given.has("GROUP") else {}
    check_panels(len(groups))
    return {name: stations.take(rows) for name, rows in groups.items()} or {"": stations}


def group_title(field: str | None, group: str) -> str:
    """`Period 3`, since a bare number says nothing unless it is a year."""
    is_bare = re.fullmatch(r"[-\d.,]+|\w", group) and not re.fullmatch(r"(19|20)\d\d", group)
    return (
        f"{field[:1].upper()}{field[1:].replace('_', ' ')} {group}" if field and is_bare else group
    )


def station_entries(
    given: Inputs, groups: Mapping[str, Stations], store: Path, *, over_raster: bool
) -> dict[str, Entry]:
    field, title, style = given.optional_text("VALUE"), tr("Stations"), styles.stations()
    if field:
        table, roles = given.table("STATIONS"), given.remembered("STATIONS")
        units = given.optional_text("VALUE_UNITS") or units_of(table, field, roles)
        among = np.concatenate([stations.table.numbers(field) for stations in groups.values()])
        style = styles.stations("value", units, hollow=over_raster, among=among)
        title = title if units else field
    entries = {}
    for i, (name, stations) in enumerate(groups.items(), 1):
        table = Table({"row": stations.table.row_numbers})
        table = table.plus(value=stations.table.numbers(field)) if field else table
        points = Features(stations.frame, "point", shapely.points(stations.xy), table)
        write_features(store, f"stations_{i}", points)
        entries[name] = Entry(store.name, f"stations_{i}", title, style=style)
    return entries
