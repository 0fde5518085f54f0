"""Taking the land out of a survey's outline."""

from __future__ import annotations

import numpy as np
import shapely

from ...base.notes import Notes, info, serious, warning
from ...base.text import number, tr
from ..polygons import gathered, polygons_in, union
from ..stations import Stations
from .outline import Outline


def cut_at_coast(
    outline: Outline, stations: Stations, land: shapely.Geometry
) -> tuple[shapely.Geometry, Notes]:
    """The outline's sea. A station on land keeps a disc one station spacing wide."""
    parts = polygons_in(land)
    land = gathered(parts[np.sort(shapely.STRtree(parts).query(outline.polygon, "intersects"))])
    if land.is_empty:
        return outline.polygon, ()
    points = shapely.points(stations.xy)
    shapely.prepare(land)
    ashore = shapely.intersects(land, points)
    if ashore.mean() > 0.5:
        text = tr(
            "{count} of {total} stations {count:lies|lie} on land, so the boundary was not cut at "
            "the coast. Check the CRS and the signs of the positions; in narrow waters, give a "
            "finer land layer.",
            count=int(ashore.sum()),
            total=len(stations),
        )
        return outline.polygon, (serious("most_stations_on_land", text),)
    notes = []
    if ashore.any():
        text = tr(
            "The coast puts {count} of {total} stations on land; {count:it|each} keeps a small "
            "tile: {rows}. Check {count:its position|their positions}, or give a finer land layer.",
            count=int(ashore.sum()),
            total=len(stations),
            rows=stations.table.name_rows(ashore),
        )
        notes.append(warning("stations_on_land", text))
    discs = shapely.buffer(points[ashore], outline.station_spacing_km / 2)
    dry = land.difference(union(discs)) if ashore.any() else land
    pieces = polygons_in(outline.polygon.difference(dry))
    sampled = np.unique(shapely.STRtree(points).query(pieces, "intersects")[0])
    sea = union(pieces[sampled])
    text = tr(
        "The coast takes {area} km² from the boundary.",
        area=number(outline.polygon.area - sea.area),
    )
    if (cut_off := shapely.area(np.delete(pieces, sampled)).sum()) > 0:
        text += " " + tr(
            "Of that, {water} km² is water that land parts from every station.",
            water=number(cut_off),
        )
    return sea, (*notes, info("cut_at_coast", text))
