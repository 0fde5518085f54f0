"""The water that a survey stands for: drawn around its stations, or given and checked."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ...base.arrays import Floats, Integers
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious, warning
from ...base.text import number, tr
from ..sites import sites
from ..stations import Stations
from .coast import cut_at_coast
from .outline import Outline, around_scatter
from .strips import around_transects
from .transects import (
    NO_TRANSECT,
    find_transects,
    is_straight,
    members,
    seem_in_rows,
    split_labelled,
)


def find_boundary(
    stations: Stations,
    given: shapely.Geometry | None,
    land: shapely.Geometry,
    *,
    clip_to_coast: bool,
    transect: str | None,
    stratum: str | None,
) -> tuple[shapely.Geometry, Integers, Notes]:
    """The boundary and each station's transect. A given boundary is used as it is."""
    places, site = sites(stations.xy)
    lines, notes = _transects(stations, places, site, transect, stratum)
    transects = np.full(len(stations), NO_TRANSECT) if lines is None else lines[site]
    if given is not None:
        return given, transects, notes + _check_cover(stations, given)
    if (outline := draw_outline(places, lines)) is None:
        raise InputError(
            tr(
                "The stations lie on one line or at one place, so the width of the survey is "
                "unknown. Give a boundary polygon (BOUNDARY)."
            )
        )
    sea, coastal = cut_at_coast(outline, stations, land) if clip_to_coast else (outline.polygon, ())
    drawn = (_describe(outline, lines), *_guessed(outline, places, lines), *_left_out(outline))
    return sea, transects, (*notes, *drawn, *coastal)


def own_outline(stations: Stations, transect: str | None, stratum: str | None) -> Outline | None:
    """What `find_boundary` draws before it cuts the coast out."""
    places, site = sites(stations.xy)
    return draw_outline(places, _transects(stations, places, site, transect, stratum)[0])


def _transects(
    stations: Stations, places: Floats, site: Integers, field: str | None, stratum: str | None
) -> tuple[Integers | None, Notes]:
    """The transect of each distinct site."""
    if field is None:
        return find_transects(places), ()
    if (unlabelled := stations.table.labels(field) == "").any():
        text = tr(
            "Field “{field}” is empty at {rows}, so it was not used. Transects were sought from "
            "the positions.",
            field=field,
            rows=stations.table.name_rows(unlabelled),
        )
        return find_transects(places), (warning("transect_field_empty", text),)
    keys = np.zeros(len(stations), dtype=int)
    for name in filter(None, (stratum, field)):
        groups = stations.groups(name)
        keys = keys * len(groups) + np.argmax(list(groups.values()), axis=0)
    labels = np.full(len(places), keys.max())
    np.minimum.at(labels, site, keys)
    lines = split_labelled(places, labels) if np.bincount(labels).max() <= 2000 else labels
    on_lines = sum(
        len(rows) for rows in members(lines) if len(rows) > 1 and is_straight(places[rows], 0.35)
    )
    if on_lines < 0.7 * len(places):
        text = tr(
            "Stations with the same value of “{field}” do not lie on lines, so that field was "
            "not used. Transects were sought from the positions.",
            field=field,
        )
        return find_transects(places), (warning("transect_field_unused", text),)
    if (named := len(set(labels))) < (found := len(set(lines))):
        text = tr(
            "Field “{field}” names {named} {named:transect|transects}, but the stations lie on "
            "{found} separate lines, which are kept apart.",
            field=field,
            named=named,
            found=found,
        )
        return lines, (warning("transects_split", text),)
    return lines, ()


def draw_outline(places: Floats, transects: Integers | None) -> Outline | None:
    """None for stations on one line, whose width is unknown."""
    outline = None if transects is None else around_transects(places, transects)
    drift = float(np.clip(1 / len(places), 0.02, 0.1))  # About one station spacing.
    if outline is None and (len(places) < 3 or is_straight(places, drift)):
        return None
    return outline or around_scatter(places)


def _describe(outline: Outline, transects: Integers | None) -> Note:
    if transects is None or outline.transect_spacing_km is None:
        text = tr(
            "The stations form no parallel transects. The boundary follows the outermost "
            "stations, half the local spacing (about {spacing} km) outside them.",
            spacing=number(outline.station_spacing_km, 3),
        )
    else:
        text = tr(
            "The boundary was drawn around {count} transects about {apart} km apart, with "
            "stations about {spacing} km apart.",
            count=len(members(transects)),
            apart=number(outline.transect_spacing_km, 3),
            spacing=number(outline.station_spacing_km, 3),
        )
    return info("boundary_drawn", text)


def _guessed(outline: Outline, places: Floats, transects: Integers | None) -> Iterator[Note]:
    """Sea that is counted although no station's strip covers it."""
    if transects is None and seem_in_rows(places):
        text = tr(
            "The stations seem to lie in rows, but no transects could be traced. The outline "
            "that was drawn instead may be a third larger than their strips, and the totals too."
        )
        yield warning("transects_not_traced", text).advising(
            TRANSECT=tr("Give each station's transect (TRANSECT).")
        )
    if (share := outline.bridged_km2 / outline.polygon.area) > 0.001:
        text = tr(
            "{area} km² between alternate transects is counted, where the one between them is "
            "short.",
            area=number(outline.bridged_km2, 3),
        )
        yield warning("alternate_transects", text, only_if=share > 0.05).advising(
            BOUNDARY=tr("To leave it out, give a boundary polygon (BOUNDARY).")
        )


def _left_out(outline: Outline) -> Iterator[Note]:
    """Sea that positions alone cannot show to be part of the survey, or not."""
    # Staggered transects may meet only at a corner, and are still one block.
    joined = outline.polygon.buffer(outline.station_spacing_km / 4)
    if (parts := shapely.get_num_geometries(joined)) > 1:
        text = tr(
            "The stations lie in {count} separate groups, and the sea between these is not "
            "counted.",
            count=parts,
        )
        yield serious("separate_blocks", text).advising(
            BOUNDARY=tr("If it should be, give a boundary polygon (BOUNDARY).")
        )
    elif (notches := outline.notches_km2) > 0.2 * outline.polygon.area:
        text = tr(
            "About {area} km² beyond the ends of short transects, between longer ones, is not "
            "counted.",
            area=number(notches, 3),
        )
        yield serious("notches", text).advising(
            BOUNDARY=tr("If the short ones only add detail, give a boundary polygon (BOUNDARY).")
        )


def _check_cover(stations: Stations, boundary: shapely.Geometry) -> Notes:
    shapely.prepare(boundary)
    outside = ~shapely.dwithin(boundary, shapely.points(stations.xy), 0.01)
    if outside.all():
        raise InputError(
            tr("No station lies inside the boundary. Check both layers and their CRS.")
        )
    if not outside.any():
        return ()
    text = tr(
        "{count} of {total} stations {count:lies|lie} outside the boundary, and "
        "{count:counts|count} only for the nearby water inside it: {rows}.",
        count=int(outside.sum()),
        total=len(stations),
        rows=stations.table.name_rows(outside),
    )
    return (warning("stations_outside_boundary", text),)
