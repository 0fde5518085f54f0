"""An earlier survey's transects, from its lines or from its stations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import tr
from ...io.stations.roles import choose
from ...io.values import vocabulary
from ...survey.boundary.transects import (
    NO_TRANSECT,
    find_transects,
    is_straight,
    members,
    split_labelled,
)
from ...survey.frame import Frame
from ...survey.sites import sites
from ...survey.stations import Stations, centres_of
from .patterns import PastLines


def past_lines(
    table: Table, shapes: Sequence[shapely.Geometry | None], frame: Frame, name: str
) -> tuple[PastLines, Notes]:
    """Of a planned track, only the lines whose `kind` is `transect` count."""
    degrees = np.array(shapes, dtype=object)
    if (shapely.get_dimensions(degrees) == 1).any():
        if "kind" in table and (is_transect := table.labels("kind") == "transect").any():
            table, degrees = table.take(is_transect), degrees[is_transect]
        parts, row = shapely.get_parts(degrees, return_index=True)
        lines = [frame.to_km(shapely.get_coordinates(part)) for part in parts]
        usable = [(xy[[0, -1]], [i]) for xy, i in zip(lines, row, strict=True) if _is_transect(xy)]
    else:
        stations = Stations.locate(table, centres_of(degrees), frame)
        table, xy = stations.table, stations.xy
        usable = [
            (xy[x], x.tolist()) for x in members(transects_of(stations)) if _is_transect(xy[x])
        ]
    if not usable:
        raise InputError(
            tr(
                "No straight transect was found in {layer}. Give a line for each transect, or "
                "stations with a field called “transect”.",
                layer=name,
            )
        )
    unused = ~np.isin(np.arange(len(table)), [row for _, rows in usable for row in rows])
    text = tr(
        "These rows of {layer} make no straight transect, and are not repeated: {rows}.",
        layer=name,
        rows=table.name_rows(unused),
    )
    notes = (warning("past_lines_skipped", text),) if unused.any() else ()
    return PastLines([xy for xy, _ in usable]), notes


def transects_of(stations: Stations) -> Integers:
    """From a field that is named like a transect, or else from the positions."""
    if field := choose(stations.table, None, vocabulary.TRANSECT):
        labels = stations.table.labels(field)
        codes = np.where(labels == "", NO_TRANSECT, np.unique(labels, return_inverse=True)[1])
        transects, known = np.full(len(codes), NO_TRANSECT), codes != NO_TRANSECT
        transects[known] = split_labelled(stations.xy[known], codes[known])
        return transects
    places, site = sites(stations.xy)
    found = find_transects(places)
    return np.full(len(site), NO_TRANSECT) if found is None else found[site]


def _is_transect(xy: Floats) -> bool:
    return len(xy) > 1 and bool(np.ptp(xy, axis=0).any()) and is_straight(xy, 0.25)
