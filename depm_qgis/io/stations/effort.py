"""The sea surface that each tow sampled, from whatever the sheet records."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Notes, info, serious
from ...base.numerals import is_numeral, read_column
from ...base.table import Table
from ...base.text import listing, number, tr
from ..tables.sheet import Sheet
from ..values import vocabulary
from ..values.names import UNITS, key, matching, named_field, unused_name
from .roles import choose, first_filled
from .subsamples import raising_factors, subsample_field

_AREAS = {"m2": 1.0, "cm2": 1e-4}
_VOLUMES = {"m3": 1.0, **dict.fromkeys(("l", "litros", "litres", "liters"), 1e-3)}
_DEPTHS = {
    **dict.fromkeys(("m", "mts", "metros", "metres", "meters"), 1.0),
    **dict.fromkeys(("fathoms", "brazas"), 1.8288),
    "ft": 0.3048,
}
_TO_SI = {**_AREAS, **_VOLUMES, **_DEPTHS, "rad": 180 / np.pi}
_DEEPEST_TOW_M = 300.0
_WIDEST_MOUTH_M2 = 10.0
_HAUL_FACTOR_M2 = 10.0


@dataclass(frozen=True)
class EffortOptions:
    """Column names. `net_area` may also be a number of m², for a sheet that leaves it out."""

    effort: str | None = None
    net_area: str | None = None
    wire_angle: str | None = None
    volume: str | None = None
    tow_depth: str | None = None


@dataclass(frozen=True, eq=False)
class Effort:
    """The `field` of the effort in m², with its `values` if it is a new one.

    `sources` are the columns that it came from, under the names of `EffortOptions`.
    """

    field: str | None
    values: Floats | None
    notes: Notes
    sources: Mapping[str, str]


def haul_factor_field(sheet: Sheet, options: EffortOptions) -> str | None:
    """The column of the standard haul factor, if that is what gives the effort."""
    if options.effort and matching([options.effort], vocabulary.HAUL_FACTOR):
        return named_field(sheet.table.fields, options.effort)
    if options != EffortOptions() or _measure(sheet, None, vocabulary.EFFORT, _AREAS):
        return None
    return choose(sheet.table, None, vocabulary.HAUL_FACTOR)


def find_effort(
    sheet: Sheet,
    options: EffortOptions,
    counted_m2: float | None = None,
    *,
    is_subsample: bool = False,
) -> Effort:
    """A column of effort; else 10 / haul factor; else volume / depth; else mouth × cos(angle).

    Counts that are per `counted_m2` already must not be divided by the tow's effort again.
    """
    table = sheet.table
    if counted_m2:
        return _from_header(table, counted_m2, options)
    if factor := haul_factor_field(sheet, options):
        return _from_haul_factor(sheet, factor, subsample_field(table) if is_subsample else None)
    by_net, by_volume = options.net_area or options.wire_angle, options.volume or options.tow_depth
    field = _measure(
        sheet, options.effort, () if by_net or by_volume else vocabulary.EFFORT, _AREAS
    )
    if field and _TO_SI.get(sheet.units.get(field, ""), 1) != 1:
        return _derived(
            table, _in_si(sheet, field), tr("It is “{field}” in m².", field=field), (), effort=field
        )
    if field:
        return Effort(field, None, (), {"effort": field})
    volume = _measure(sheet, options.volume, vocabulary.VOLUME, _VOLUMES)
    if (by_volume or not by_net) and (effort := _from_volume(sheet, volume, options)):
        return effort
    if effort := _from_net(sheet, options):
        return effort
    text = tr(
        "No effort was found, so counts will be taken as eggs per m². If they are eggs per tow, "
        "give the column of effort (EFFORT), the net's mouth (NET_AREA), or the volume and depth "
        "of the tow (VOLUME, TOW_DEPTH)."
    )
    return Effort(None, None, (serious("no_effort_found", text),), {})


def _from_header(table: Table, area_m2: float, options: EffortOptions) -> Effort:
    if options != EffortOptions():
        raise InputError(
            tr(
                "The header says that the counts are per {area} m² already, so an effort would "
                "divide them twice. Leave the effort out or, if they are the eggs of each tow, "
                "take the area out of the header.",
                area=number(area_m2),
            )
        )
    how = tr("The header says that the counts are per {area} m².", area=number(area_m2))
    return _derived(table, np.full(len(table), area_m2), how, ())


def _from_haul_factor(sheet: Sheet, factor: str, subsample: str | None) -> Effort:
    """The sea surface that the sorted part of each sample stands for."""
    factors = sheet.table.read_numbers(factor)[0]
    values = _HAUL_FACTOR_M2 / np.where(factors > 0, factors, np.nan)
    how = tr("It is 10 m² over the standard haul factor in “{field}”.", field=factor)
    if subsample is None:
        return _derived(sheet.table, values, how, (), effort=factor)
    raising, notes = raising_factors(sheet, subsample)
    text = tr(
        "The effort is that of the part which was sorted (“{field}”), so the counts need no "
        "raising.",
        field=subsample,
    )
    return _derived(
        sheet.table,
        values / raising,
        how,
        (info("effort_of_subsample", text), *notes),
        effort=factor,
    )


def _measure(
    sheet: Sheet, given: str | None, spellings: Sequence[str], units: Collection[str]
) -> str | None:
    """A column in one of `units`, or in none. `Effort (min)` and `Volume (ml)` are other things."""

    def fits(field: str) -> bool:
        unit = sheet.units.get(field, "")
        is_unit = unit in UNITS or unit in ("min", "cc") or unit.endswith(("m2", "m3"))
        return unit in units or not is_unit

    if not given:
        return first_filled(sheet.table, filter(fits, matching(sheet.table.fields, spellings)))
    if not fits(field := named_field(sheet.table.fields, given)):
        raise InputError(
            tr(
                "The unit of “{field}” does not suit the effort. It must be one of: {units}.",
                field=field,
                units=listing(units),
            )
        )
    return field


def _from_volume(sheet: Sheet, volume: str | None, options: EffortOptions) -> Effort | None:
    table, notes = sheet.table, []
    depth = _measure(sheet, options.tow_depth, vocabulary.TOW_DEPTH, _DEPTHS)
    plain = _measure(sheet, None, vocabulary.DEPTH, _DEPTHS) if volume and not depth else None
    if plain and np.nanmax(_in_si(sheet, plain), initial=0) <= _DEEPEST_TOW_M:
        depth = plain
        text = tr(
            "“{field}” was taken as the depth of the tow. If it is that of the bottom, the effort "
            "is wrong: name the right column (TOW_DEPTH).",
            field=depth,
        )
        notes.append(serious("tow_depth_guessed", text))
    if volume is None or depth is None:
        if options.volume or options.tow_depth:
            raise InputError(tr("Effort from the volume needs both VOLUME and TOW_DEPTH."))
        return None
    if (
        not options.volume
        and not re.search("filt|sampled|strained", key(volume))
        and sheet.units.get(volume) != "m3"
    ):
        text = tr(
            "“{field}” was taken as the water filtered. If it is the volume of the plankton, the "
            "effort is wrong: give the net's mouth instead (NET_AREA).",
            field=volume,
        )
        notes.append(serious("volume_guessed", text))
    depth_m = _in_si(sheet, depth)
    if matching([depth], ["depth lower"]) and (
        upper := _measure(sheet, None, ["depth upper"], _DEPTHS)
    ):
        depth_m -= np.nan_to_num(_in_si(sheet, upper))
    values = _in_si(sheet, volume) / np.where(depth_m > 0, depth_m, np.nan)
    how = tr(
        "It is the volume in “{volume}” over the depth in “{depth}”.", volume=volume, depth=depth
    )
    return _derived(table, values, how, tuple(notes), volume=volume, tow_depth=depth)


def _from_net(sheet: Sheet, options: EffortOptions) -> Effort | None:
    table = sheet.table
    angle = choose(table, options.wire_angle, vocabulary.WIRE_ANGLE)
    if options.net_area and options.net_area not in table and is_numeral(options.net_area):
        area_m2 = read_column([options.net_area.replace(",", ".")])[0] or 0.0
        mouth, areas = f"{number(area_m2)} m²", np.full(len(table), area_m2)
    elif field := _measure(sheet, options.net_area, vocabulary.NET_AREA, _AREAS):
        mouth, areas = field, _in_si(sheet, field)
    elif options.wire_angle:
        raise InputError(tr("Effort from the wire angle needs the net's mouth too (NET_AREA)."))
    else:
        return None
    notes = []
    if (wide := areas > _WIDEST_MOUTH_M2).any():
        text = tr(
            "The net's mouth in “{field}” is above {limit} m² at {rows}. Check its unit.",
            field=mouth,
            limit=number(_WIDEST_MOUTH_M2),
            rows=table.name_rows(wide),
        )
        notes.append(serious("wide_net_mouth", text))
    if angle is None:
        how = tr("It is the net's mouth, “{mouth}”, as for vertical tows.", mouth=mouth)
        return _derived(table, areas, how, tuple(notes), net_area=mouth)
    degrees = _in_si(sheet, angle)
    blank: Mask = np.isnan(degrees) & ~_has_text(table, angle)
    if blank.any():
        text = tr(
            "Tows without a wire angle were taken as vertical: {rows}.", rows=table.name_rows(blank)
        )
        notes.append(serious("no_wire_angle", text))
    degrees[blank] = 0
    cosines = np.where(np.abs(degrees) < 90, np.cos(np.radians(degrees)), np.nan)
    how = tr(
        "It is the net's mouth, “{mouth}”, times the cosine of “{angle}”, the wire's degrees from "
        "the vertical.",
        mouth=mouth,
        angle=angle,
    )
    return _derived(table, areas * cosines, how, tuple(notes), net_area=mouth, wire_angle=angle)


def _has_text(table: Table, field: str) -> Mask:
    """The rows where something other than a number was typed, such as `>45`."""
    written = table.read_numbers(field)[1]
    kept = f"{field}_text"
    return written | (table.labels(kept) != "") if kept in table else written


def _in_si(sheet: Sheet, field: str) -> Floats:
    return sheet.table.read_numbers(field)[0] * _TO_SI.get(sheet.units.get(field, ""), 1.0)


def _derived(table: Table, values: Floats, how: str, notes: Notes, **sources: str) -> Effort:
    field = unused_name("effort_m2", table.fields)
    notes = (
        info(
            "effort_derived",
            tr("The effort is in the new field “{field}”. {how}", field=field, how=how),
        ),
        *notes,
    )
    if (lacking := ~(values > 0)).any():
        text = tr(
            "The effort cannot be worked out, and is empty, at {rows}.",
            rows=table.name_rows(lacking),
        )
        notes += (serious("effort_empty", text),)
    return Effort(field, np.where(lacking, np.nan, values), notes, sources)
