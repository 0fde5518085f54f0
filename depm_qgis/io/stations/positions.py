"""Each row's longitude and latitude. No sign is changed unless the sheet or the user says so."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.numerals import is_missing, lacks_value
from ...base.table import Table
from ...base.text import listing, tr
from ..tables.position_fields import (
    LETTERS,
    AngleFields,
    Axis,
    find_angle_fields,
    given_angle_fields,
)
from ..values.angles import Angle, from_parts, hemisphere_letter, read_angle, unpacked
from ..values.names import key, words

_RANGES = {"longitude": (-180, 360), "latitude": (-90, 90)}
_DISAGREEMENT_DEGREES = 1 / 60


@dataclass(frozen=True)
class PositionOptions:
    """The columns, and the hemispheres of the values that have neither a minus nor a letter."""

    longitude: str | None = None
    latitude: str | None = None
    east_west: Literal["E", "W"] | None = None
    north_south: Literal["N", "S"] | None = None


@dataclass(frozen=True, eq=False)
class Coordinate:
    """Degrees, NaN where there are none. `unsigned` rows have nothing to say their hemisphere."""

    columns: AngleFields
    degrees: Floats
    unsigned: Mask
    unreadable: Mask
    letters: list[str]


@dataclass(frozen=True, eq=False)
class Positions:
    """Longitudes run from −180 to 180. `open_signs` tells, by axis, whether all are unsigned."""

    lonlat: Floats
    longitude: AngleFields
    latitude: AngleFields
    open_signs: tuple[bool, bool]
    notes: Notes

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.longitude.fields, *self.latitude.fields)


def read_positions(
    table: Table, options: PositionOptions, units: Mapping[str, str] | None = None
) -> Positions:
    """`units` are those of a sheet's columns, which may name a hemisphere."""
    lons = _columns(table, "longitude", options.longitude)
    lats = _columns(table, "latitude", options.latitude)
    table, notes = _unpack(table, lons[0], lats[0])
    lon = _axis(table, "longitude", lons, options.east_west, units or {}, notes)
    lat = _axis(table, "latitude", lats, options.north_south, units or {}, notes)
    _refuse_swapped(lon, lat)
    lonlat = np.column_stack([lon.degrees, lat.degrees])
    for axis, coordinate in zip(LETTERS, (lon, lat), strict=True):
        faulty = _faulty(coordinate, axis)
        notes += _name_faults(table, coordinate, faulty)
        lonlat[faulty] = np.nan
    lonlat[np.isnan(lonlat).any(axis=1)] = np.nan
    if (unplaced := np.isnan(lonlat[:, 0])).all():
        raise InputError(tr("No row has both a longitude and a latitude."))
    if unplaced.any():
        text = tr(
            "{count} of {total} rows {count:has|have} no usable position, and {count:is|are} kept "
            "without a point: {rows}.",
            count=int(unplaced.sum()),
            total=len(table),
            rows=table.name_rows(unplaced),
        )
        notes.append(serious("no_position", text))
    if (beyond := lonlat[:, 0] > 180).any():
        lonlat[beyond, 0] = np.round(lonlat[beyond, 0] - 360, 12)
        notes.append(
            info(
                "longitudes_to_360",
                tr("Longitudes above 180° were read as running from 0° to 360° east."),
            )
        )
    notes += _check_minutes(lonlat[~unplaced])
    signs = (
        bool(lon.unsigned[~unplaced].all() and not beyond.any()),
        lat.unsigned[~unplaced].all(),
    )
    return Positions(lonlat, lon.columns, lat.columns, (signs[0], bool(signs[1])), tuple(notes))


def _columns(table: Table, axis: Axis, names: str | None) -> list[AngleFields]:
    found = [given_angle_fields(table, names, axis)] if names else find_angle_fields(table, axis)
    if not found:
        raise InputError(
            tr(
                "The columns of the positions were not found. Name them as “Longitude column” "
                "(LONGITUDE) and “Latitude column” (LATITUDE). The columns are: {fields}.",
                fields=listing(table.fields, most=80),
            )
        )
    if _has_own_signs(table, found[0]):
        found.insert(0, AngleFields(found[0].parts))
    return found


def _unpack(table: Table, lon: AngleFields, lat: AngleFields) -> tuple[Table, list[Note]]:
    """With 1830.5 as 18°30.5′, where the numbers cannot be degrees and all fit that form."""
    fields = (*lon.parts, *lat.parts)
    if len(fields) > 2 or key(fields[1]) == "y":  # Map coordinates may fit by chance.
        return table, []
    columns = {name: table.cells(name) for name in table.fields}
    cells = [[x for x in columns[name] if not lacks_value(x)] for name in fields]
    if all(_share_within(column, 360) > 0.5 or not column for column in cells):
        return table, []
    for parts in (2, 3):
        lons, lats = ([unpacked(cell, parts) for cell in column] for column in cells)
        if min(_share_within(lons, 180), _share_within(lats, 90)) >= 0.9:
            text = tr(
                "The positions were read as degrees and minutes without a gap: “{written}” as "
                "“{read}”. If they are decimal degrees that lost their mark, put it back.",
                written=cells[1][0],
                read=lats[0],
            )
            columns |= {name: [unpacked(x, parts) for x in columns[name]] for name in fields}
            return Table(columns, table.row_numbers), [serious("packed_minutes", text)]
    return table, []


def _share_within(cells: list[object], degrees: float) -> float:
    angles = filter(None, map(read_angle, cells))
    return sum(abs(angle.degrees) <= degrees for angle in angles) / max(len(cells), 1)


def _axis(
    table: Table,
    axis: Axis,
    found: list[AngleFields],
    hemisphere: str | None,
    units: Mapping[str, str],
    notes: list[Note],
) -> Coordinate:
    chosen, *others = (_coordinate(table, x, axis, hemisphere, units) for x in found)
    notes += _compare(table, chosen, others)
    stated = np.array([bool(letter) for letter in chosen.letters])
    says_negative = (chosen.degrees[stated] < 0).any()
    zero_degrees = len(chosen.columns.parts) > 1 and (chosen.degrees < 0).any()
    ambiguous = chosen.unsigned & (says_negative | (zero_degrees & (chosen.degrees < 1)))
    if ambiguous.any():
        text = tr(
            "Some values of “{field}” are south or west, but these have no sign or letter and "
            "were taken as north or east: {rows}. If that is wrong, give them one.",
            field=chosen.columns.parts[0],
            rows=table.name_rows(ambiguous, chosen.columns.parts[0]),
        )
        advice = tr("NORTH_SOUTH and EAST_WEST set their hemisphere.")
        notes.append(serious("unsigned_positions", text).advising(NORTH_SOUTH=advice))
    return chosen


def _has_own_signs(table: Table, columns: AngleFields) -> bool:
    """Whether most values that a column of letters calls south or west are negative already."""
    if columns.hemisphere is None:
        return False
    pairs = zip(table.cells(columns.parts[0]), table.cells(columns.hemisphere), strict=True)
    angles = [read_angle(cell) for cell, side in pairs if hemisphere_letter(side) in ("S", "W")]
    return 2 * sum(angle.degrees < 0 for angle in angles if angle) > len(angles)


def _coordinate(
    table: Table, columns: AngleFields, axis: Axis, hemisphere: str | None, units: Mapping[str, str]
) -> Coordinate:
    parts = list(zip(*map(table.cells, columns.parts), strict=True))
    beside = table.cells(columns.hemisphere) if columns.hemisphere else [None] * len(table)
    angles = list(map(_angle, parts, beside))
    typed = np.array([np.nan if angle is None else angle.degrees for angle in angles])
    letters = [angle.letter if angle else "" for angle in angles]
    lettered = np.array([bool(letter) for letter in letters])
    default = hemisphere or _letter_in_header(columns.parts[0], units, axis)
    if not hemisphere and default == LETTERS[axis][0]:
        default = ""  # `lat (°N)` heads signed values too, and many a copied template.
    negative = np.array([(letter or default) in ("S", "W") for letter in letters])
    contradicts = lettered & ~negative & np.signbit(typed)
    degrees = np.where(contradicts, np.nan, np.where(negative, -np.abs(typed), typed))
    if axis == "longitude":  # 289 is 0–360, whatever is said of the unsigned.
        degrees = np.where((typed > 180) & ~lettered, typed, degrees)
    empty = np.array([all(map(lacks_value, row)) for row in parts])
    degrees[empty] = np.nan
    unsigned = (degrees >= 0) & ~lettered & (not default)
    return Coordinate(columns, degrees + 0.0, unsigned, np.isnan(degrees) & ~empty, letters)


def _angle(cells: tuple[object, ...], beside: object) -> Angle | None:
    """One angle from its parts and the cell of its hemisphere."""
    bare = [
        cells[0],
        *(x.replace("'", "").replace('"', "") if isinstance(x, str) else x for x in cells[1:]),
    ]
    parts = [angle for angle in map(read_angle, bare) if angle]
    letters = {hemisphere_letter(beside), *(angle.letter for angle in parts)} - {""}
    is_foreign = not is_missing(beside) and not hemisphere_letter(beside)
    if len(parts) < len(cells) or len(letters) > 1 or is_foreign:
        return None
    degrees = from_parts([angle.degrees for angle in parts])
    return None if degrees is None else Angle(degrees, "".join(letters))


def _letter_in_header(field: str, units: Mapping[str, str], axis: Axis) -> str:
    """S for `Lat (°S)` or `Latitud sur` or the unit `degrees_south`, and nothing for `Lat N/S`."""
    parts = words(field)
    if len(parts) == 1:  # `LatS`, `LongW`
        parts = [parts[0][len(start) :] for start in ("lat", "lon", "long", "latitud", "longitud")]
    parts.append(re.sub("^(degrees?|deg|grados)", "", units.get(field, "")))
    letters = {hemisphere_letter(word) for word in parts} & set(LETTERS[axis])
    return letters.pop() if len(letters) == 1 else ""


def _faulty(coordinate: Coordinate, axis: Axis) -> Mask:
    low, high = _RANGES[axis]
    wrong_letter = np.array([letter not in LETTERS[axis] for letter in coordinate.letters])
    outside = (coordinate.degrees < low) | (coordinate.degrees > high)
    return coordinate.unreadable | wrong_letter | outside


def _refuse_swapped(lon: Coordinate, lat: Coordinate) -> None:
    if lon.columns == lat.columns:
        raise InputError(tr("LONGITUDE and LATITUDE name the same column."))
    as_they_are = np.mean(_faulty(lon, "longitude") | _faulty(lat, "latitude"))
    swapped = np.mean(_faulty(lon, "latitude") | _faulty(lat, "longitude"))
    if as_they_are > 0.25 and swapped < as_they_are / 2:
        raise InputError(swap_advice(lon.columns, lat.columns))


def swap_advice(longitude: AngleFields, latitude: AngleFields) -> str:
    return tr(
        "The columns of longitude and latitude seem to be swapped. If they are, give “{latitude}” "
        "as LONGITUDE and “{longitude}” as LATITUDE.",
        longitude=",".join(longitude.fields),
        latitude=",".join(latitude.fields),
    )


def _name_faults(table: Table, coordinate: Coordinate, faulty: Mask) -> Notes:
    if not faulty.any():
        return ()
    name = " ".join(coordinate.columns.fields)
    cells = [
        " ".join(row) for row in zip(*map(table.labels, coordinate.columns.fields), strict=True)
    ]
    rows = table.plus(**{f"{name} ": cells}).name_rows(faulty, f"{name} ")
    if faulty.sum() > 0.5 * (faulty | np.isfinite(coordinate.degrees)).sum():
        raise InputError(
            tr(
                "“{field}” does not hold positions in degrees: {rows}. Name the right columns "
                "with LONGITUDE and LATITUDE, and write positions like -18.508 or 18°30.5'S. For "
                "UTM or other map coordinates, use “Import table”, and then “Create points layer "
                "from table” of QGIS.",
                field=name,
                rows=rows,
            )
        )
    return (
        serious(
            "not_a_position", tr("“{field}” is not a position at {rows}.", field=name, rows=rows)
        ),
    )


def _compare(table: Table, chosen: Coordinate, others: list[Coordinate]) -> Notes:
    """A sheet that gives a coordinate twice shows its own typing errors."""
    rows, names = np.zeros(len(table), dtype=bool), []
    for other in others:
        # An unsigned column may rightly be the mirror image of a signed one.
        mirrored = np.where(other.unsigned | chosen.unsigned.all(), -other.degrees, other.degrees)
        gaps = np.abs((np.array([other.degrees, mirrored]) - chosen.degrees + 180) % 360 - 180)
        differ = (gaps.min(axis=0) > _DISAGREEMENT_DEGREES) | other.unreadable
        if (differ := differ & np.isfinite(chosen.degrees)).any():
            rows |= differ
            names += [name for name in other.columns.fields if name not in chosen.columns.fields]
    if not names:
        return ()
    text = tr(
        "“{chosen}” was used. It does not agree with {others} at {rows}.",
        chosen=",".join(chosen.columns.fields),
        others=listing(f"“{name}”" for name in dict.fromkeys(names)),
        rows=table.name_rows(rows),
    )
    advice = tr("LONGITUDE and LATITUDE choose the columns.")
    return (serious("positions_disagree", text).advising(LONGITUDE=advice),)


def _check_minutes(lonlat: Floats) -> Notes:
    """Minutes may have been missed. Typed as 18.30, they leave a gap from .60 to .99."""
    sizes = np.abs(lonlat)
    if not (sizes % 1).any():
        text = tr("All positions are whole degrees, so their minutes may have been missed.")
        advice = tr(
            "If the minutes have their own columns, list both, with a comma, in LONGITUDE and in "
            "LATITUDE."
        )
        return (serious("whole_degrees", text).advising(LONGITUDE=advice),)
    fractions = np.unique(np.round(sizes % 1, 2))
    crosses_degrees = np.ptp(np.floor(sizes), axis=0).max() >= 1
    if not crosses_degrees or fractions.max() >= 0.6 or math.pow(0.6, len(fractions)) > 0.02:
        return ()
    text = tr(
        "No position has decimals above .59, so 18.30 may stand for 18°30′. They were read as "
        "decimal degrees. If they are degrees and minutes, write them like 18°30' and import again."
    )
    return (serious("decimals_may_be_minutes", text),)
