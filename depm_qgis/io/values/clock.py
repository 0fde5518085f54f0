"""The time of day of each tow, however it was written down."""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.notes import Note, Notes, info, serious
from ...base.numerals import is_missing, plain_text
from ...base.table import Table
from ...base.text import tr
from ...base.units import HOURS_PER_DAY

TimeFormat = Literal["auto", "decimal_hours", "hhmm", "hours_minutes", "day_fraction", "hhmmss"]
"""What a bare number means. 14:30 is 14.5, 1430, 14.30, 0.604 and 143000."""

_CLOCK = re.compile(
    r"(?:(?:\d{8}|\d{1,4}[-/. ]\w{1,10}[-/. ]\d{1,4}),?[t ]+)?"
    r"(?P<h>\d{1,2})(?:[:h] ?(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<unit>h|hs|hrs?)\.?)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zh>\d{1,2})(?::?(?P<zm>\d\d))?)?",
    re.ASCII,
)
_SPAN = re.compile(
    r"(?P<start>(?:\S+[t ])?(?P<h>\d\d?)[:h.]?(?P<m>\d\d)(?P<s>:\d\d)?(?: ?[ap]m)?)"
    r" ?(?:[-/—]|a|to) ?"
    r"(?P<end_h>\d\d?)[:h.]?(?P<end_m>\d\d)(?(s):\d\d)(?: ?[ap]m| ?h\w*)?",
    re.ASCII,
)
_LONGEST_TOW_H = 3
_COLUMNS_OF_UTC_FORMATS = (
    {"efarea", "toteggs"},  # The standard egg table (Claramunt et al. 2007, Table 75).
    {"standard_haul_factor", "percent_sorted"},  # CalCOFI's tables, as ERDDAP serves them.
)
_SERIAL_DAYS = (20_000, 60_000)  # The years 1954 to 2064, as spreadsheets count days.


@dataclass(frozen=True, eq=False)
class Clock:
    """Local hours from 0 up to 24, NaN for a row without a time."""

    hours: Floats
    notes: Notes


@dataclass(frozen=True, eq=False)
class WrittenTimes:
    """Hours from 0 to 24 inclusive and their offsets from UTC, each NaN where there is none."""

    hours: Floats
    zones_h: Floats
    unreadable: Mask
    notes: Notes


def written_times(table: Table, field: str, form: TimeFormat = "auto") -> WrittenTimes:
    """A column's times as they stand, marking the cells that are no time of day."""
    values, written = table.read_numbers(field)
    hours, zones = np.full((2, len(table)), np.nan)
    for row in np.flatnonzero(written):
        hours[row], zones[row] = _written_time(table[field][row])
    hours[list(_span_starts(table, field))] = np.nan
    notes: list[Note] = []
    if (bare := np.isfinite(values)).any():
        if form == "auto":
            form, warnings = _guess_format(values[bare], table.labels(field)[bare].tolist(), field)
            notes += [*warnings, info("time_format", _describe(form, field))]
        hours[bare] = _in_hours(values[bare], form)
    return WrittenTimes(hours, zones, (written | bare) & np.isnan(hours), tuple(notes))


def start_times(table: Table, field: str, form: TimeFormat = "auto") -> WrittenTimes:
    """As `written_times`, with a span such as `07:18-07:27` read as its start."""
    if not (starts := _span_starts(table, field)):
        return written_times(table, field, form)
    cells = [starts.get(row, cell) for row, cell in enumerate(table.cells(field))]
    times = written_times(Table({field: cells}, table.row_numbers), field, form)
    text = tr("Field “{field}” gives each tow's start and end. The start was used.", field=field)
    return replace(times, notes=(*times.notes, info("start_of_span", text)))


def read_clock(
    table: Table, field: str, utc_offset_h: float | None = None, form: TimeFormat = "auto"
) -> Clock:
    """Times as they are written or, given the local offset from UTC, moved from UTC to local."""
    if utc_offset_h is not None and not -12 <= utc_offset_h <= 14:
        raise InputError(tr("The UTC offset (UTC_OFFSET) must be from −12 to 14 hours."))
    times = start_times(table, field, form)
    _refuse(table, field, times.unreadable)
    hours, zones, notes = times.hours, times.zones_h, list(times.notes)
    notes += _check_spread(hours[np.isfinite(hours)], field)
    if is_utc_field(table, field) or _repeats_utc_import(table, hours):
        zones = np.nan_to_num(zones)
    notes.append(_which_clock(zones[np.isfinite(zones)], utc_offset_h, field))
    if utc_offset_h is not None:
        hours += utc_offset_h - np.nan_to_num(zones)
    return Clock(hours % HOURS_PER_DAY, tuple(notes))


def _names_utc(field: str) -> bool:
    """Whether a field's name, such as `Hora (GMT)` but not `Hora (GMT-4)`, says that it is UTC."""
    return bool(re.search(r"(?:utc|gmt)(?! ?[-+−] ?\d)", field.lower()))


def is_utc_field(table: Table, field: str) -> bool:
    """Whether a field is UTC by its name, or as the `time` of a format that keeps UTC."""
    names = {name.lower() for name in table.fields}
    is_known = any(columns <= names for columns in _COLUMNS_OF_UTC_FORMATS)
    return _names_utc(field) or (is_known and field.lower() == "time")


def clock_text(hour: float) -> str:
    """23.5 as `23:30`."""
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60) % 1440, 60))


def _repeats_utc_import(table: Table, hours: Floats) -> bool:
    """Whether these are the times that the import marked as UTC, in the sheet's own column."""
    if "tow_time" not in table:
        return False
    imported_h, zones = np.array([_written_time(x) for x in table["tow_time"]]).reshape(-1, 2).T
    same = (zones == 0) & (np.abs(imported_h - hours) < 1 / 60)
    return bool(2 * same.sum() > np.isfinite(hours).sum())


def _span_starts(table: Table, field: str) -> dict[int, str]:
    """The start of each span, by row. The column shows whether `02:30-03:00` is one, or a zone."""
    texts = ((row, x) for row, x in enumerate(table[field].tolist()) if isinstance(x, str))
    spans = {row: x for row, text in texts if (x := _SPAN.fullmatch(plain_text(text).lower()))}
    parts = [[int(x[part]) for part in ("h", "m", "end_h", "end_m")] for x in spans.values()]
    starts, ends = (np.reshape(parts, (-1, 2, 2)) @ [1, 1 / 60]).T
    are_brief = ((ends - starts) % HOURS_PER_DAY <= _LONGEST_TOW_H).all()
    fit_zones = all(_written_time(x[0])[1] % 0.25 == 0 for x in spans.values())
    if fit_zones and not (are_brief and len(set(ends)) > 1):
        return {}
    return {row: span["start"] for row, span in spans.items()}


def _written_time(cell: object) -> tuple[float, float]:
    """The hour and its offset from UTC. Each is NaN where the cell does not give it."""
    if isinstance(cell, dt.datetime | dt.time):
        offset = cell.utcoffset()
        zone = math.nan if offset is None else offset.total_seconds() / 3600
        return cell.hour + cell.minute / 60 + cell.second / 3600, zone
    found = None if is_missing(cell) else _CLOCK.fullmatch(" ".join(str(cell).lower().split()))
    if not found or not (found["m"] or found["half"] or found["unit"]):
        return math.nan, math.nan
    hour, minute, second = (float((found[part] or "0").replace(",", ".")) for part in "hms")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if hour <= 12 else math.nan
    zone = 0.0 if found["utc"] else math.nan
    if found["sign"]:
        zone = float(found["sign"] + "1") * (int(found["zh"]) + int(found["zm"] or 0) / 60)
    hour += minute / 60 + second / 3600
    valid = hour <= HOURS_PER_DAY and max(minute, second) < 60 and not abs(zone) > 14
    return (hour if valid else math.nan), zone


def _guess_format(values: Floats, texts: list[str], field: str) -> tuple[TimeFormat, Notes]:
    """What most of the column looks like, so that one slip is refused rather than believed."""
    usual, fractions = float(np.median(values)), np.round(values % 1, 6)
    if not fractions.any():
        if all(_SERIAL_DAYS[0] < value < _SERIAL_DAYS[1] for value in values):
            raise InputError(_no_time_of_day(field))
        if usual > 2400:
            return "hhmmss", ()
        padded = any(re.fullmatch(r"0\d{3}", text) for text in texts)
        return ("hhmm" if padded or (usual > 24 and values.max() >= 100) else "decimal_hours"), ()
    if usual > _SERIAL_DAYS[0] or np.mean(values <= 1) > 0.75:
        return "day_fraction", ()
    distinct = np.round(100 * (np.unique(values) % 1), 4)
    minutes = distinct[~np.isin(distinct, (0, 25, 50))]
    if not len(minutes) or ((minutes >= 60) | (minutes % 1 > 0)).any():
        return "decimal_hours", ()
    text = tr(
        "No time in field “{field}” has decimals above .59, so 14.30 may mean 14:30 or 14:18. "
        "Write the times as 14:30 to say which.",
        field=field,
    )
    advice = tr("Or set the time format (TIME_FORMAT).")
    note = serious("ambiguous_time_format", text).advising(TIME_FORMAT=advice)
    # Decimal hours would show this many different times with endings below .60 once in 60 surveys.
    return ("hours_minutes" if len(minutes) >= 8 else "decimal_hours"), (note,)


def _in_hours(values: Floats, form: TimeFormat) -> Floats:
    """NaN for what cannot be a time in this format."""
    if form == "day_fraction":
        possible = ((values >= 0) & (values <= 1)) | (values > _SERIAL_DAYS[0])
        return np.where(possible, values % 1 * HOURS_PER_DAY, np.nan)
    hours, possible = values, values >= 0
    if form != "decimal_hours":
        scale = {"hours_minutes": 10_000, "hhmm": 100, "hhmmss": 1}[form]
        whole, rest = np.divmod(np.round(np.clip(values, -1, 1e9) * scale), 10_000)
        minutes, seconds = np.divmod(rest, 100)
        hours = whole + minutes / 60 + seconds / 3600
        possible &= (minutes < 60) & (seconds < 60)
    return np.where(possible & (hours <= HOURS_PER_DAY), hours, np.nan)


def _describe(form: TimeFormat, field: str) -> str:
    examples = {
        "decimal_hours": "14.5",
        "hhmm": "1430",
        "hours_minutes": "14.30",
        "day_fraction": "0.604",
        "hhmmss": "143000",
    }
    return tr(
        "The numbers in field “{field}” were read as times in which {example} means 14:30.",
        field=field,
        example=examples[form],
    )


def _refuse(table: Table, field: str, rows: Mask) -> None:
    if rows.any():
        raise InputError(
            tr(
                "The value in field “{field}” is not a time of day at {rows}. Write times such as "
                "14:30, or set the time format (TIME_FORMAT) if they are plain numbers.",
                field=field,
                rows=table.name_rows(rows, field),
            )
        )


def _no_time_of_day(field: str) -> str:
    return tr(
        "Field “{field}” seems to hold dates without a time of day. Choose the field with the "
        "time of each tow, or set the time format (TIME_FORMAT).",
        field=field,
    )


def _check_spread(hours: Floats, field: str) -> Notes:
    if len(hours) >= 5 and not hours.any():
        raise InputError(_no_time_of_day(field))
    if len(hours) >= 5 and np.ptp(hours) == 0:
        text = tr(
            "Every tow has the time {time} in field “{field}”. Check that it is the right field.",
            time=clock_text(hours[0]),
            field=field,
        )
        return (serious("constant_time", text),)
    if len(hours) >= 20 and 1 <= hours.min() < 2 and 12 <= hours.max() < 13:
        text = tr(
            "All times in field “{field}” lie from 01:00 to 12:59. If they are on a 12-hour "
            "clock, add AM and PM: they were read as on a 24-hour clock.",
            field=field,
        )
        return (serious("twelve_hour_clock", text),)
    return ()


def _which_clock(zones: Floats, utc_offset_h: float | None, field: str) -> Note:
    if utc_offset_h is not None:
        text = tr(
            "Times in field “{field}” were taken to be UTC, unless they name their own zone, and "
            "were moved to local time, UTC{offset}.",
            field=field,
            offset=f"{utc_offset_h:+g}",
        )
        return info("moved_to_local_time", text)
    if (zones == 0).any() or (len(zones) and np.ptp(zones) > 1):
        text = tr(
            "Times in field “{field}” are marked as UTC or with several zones, but were taken as "
            "written to be local time. If they are not, give the UTC offset (UTC_OFFSET).",
            field=field,
        )
        return serious("marked_as_utc", text)
    text = tr(
        "Times in field “{field}” were taken to be local time. If they are UTC, give the UTC "
        "offset (UTC_OFFSET).",
        field=field,
    )
    return info("taken_as_local_time", text)
