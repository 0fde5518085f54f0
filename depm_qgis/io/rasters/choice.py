"""Choosing among the variables, dates and depths of a file such as NetCDF, by GDAL's tags."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ...base.errors import InputError
from ...base.notes import Note, Notes, info, warning
from ...base.text import listing, number, tr

Tags = Mapping[str, str]
_AXIS = "NETCDF_DIM_"
_TIME_UNITS = re.compile(
    r"(second|minute|hour|day)s? since (\d{4})-(\d\d?)-(\d\d?)"
    r"(?:[ T](\d\d?):(\d\d?)(?::(\d\d?)(?:\.\d*)?)?)? ?(?:Z|UTC|\+?0?0(?::?00)?)?",
    re.IGNORECASE,
)
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def variable_of(subdataset: str) -> str:
    """`sst` for `NETCDF:"file.nc":sst`."""
    return re.split("[:/]", subdataset)[-1].strip('"')


def choose_variables(
    raster: str, subdatasets: Sequence[str], wanted: Sequence[str], parameter: str
) -> list[str]:
    """The subdatasets that are `wanted`, in that order. `parameter` is where to name them."""
    held = {variable_of(subdataset).casefold(): subdataset for subdataset in subdatasets}
    chosen = [held[name.casefold()] for name in wanted if name.casefold() in held]
    if not chosen and len(subdatasets) > 1:
        raise InputError(
            tr(
                "Raster “{raster}” holds several variables: {variables}. Name the one to read in "
                "{parameter}.",
                raster=raster,
                variables=listing(map(variable_of, subdatasets), most=30),
                parameter=parameter,
            )
        )
    return chosen or list(subdatasets)


def choose_band(
    raster: str, tags: Tags, bands: Sequence[Tags], date: str | None, parameter: str
) -> tuple[int, Notes]:
    """The band, counting from 1, of that `date` and nearest the surface, and what to say of it."""
    left, notes = dict(enumerate(bands, 1)), []
    for tag in (tag for tag in bands[0] if tag.startswith(_AXIS)):
        axis = tag.removeprefix(_AXIS)
        steps = sorted({float(band[tag]) for band in bands})
        units = tags.get(f"{axis}#units", "")
        if moments := _moments(steps, units, tags.get(f"{axis}#calendar", "standard")):
            moment, note = _choose_moment(raster, moments, date, parameter)
            step = steps[moments.index(moment)]
            notes.append(note)
        else:
            step = min(steps, key=abs)
            if len(steps) > 1:
                notes.append(_of_level(raster, axis, step, units))
        left = {i: band for i, band in left.items() if float(band[tag]) == step}
    if len(left) > 1:
        text = tr(
            "Raster “{raster}” has {count} bands, and only the first is used.",
            raster=raster,
            count=len(left),
        )
        notes.append(warning("first_band", text))
    return min(left), tuple(notes)


def _of_level(raster: str, axis: str, step: float, units: str) -> Note:
    if "since" in units or "time" in axis.lower():
        raise InputError(
            tr(
                "The dates of raster “{raster}” ({units}) are not those of the ordinary calendar. "
                "Export the band that you want as a GeoTIFF, and give that.",
                raster=raster,
                units=units or axis,
            )
        )
    text = tr(
        "Raster “{raster}” has several levels of “{axis}”, and only {level} is used.",
        raster=raster,
        axis=axis,
        level=f"{number(step)} {units}".strip(),
    )
    return warning("one_level", text)


def _moments(steps: Sequence[float], units: str, calendar: str) -> list[dt.datetime]:
    """The steps of an axis in units such as `days since 2030-07-01`, or none for any other."""
    match = _TIME_UNITS.fullmatch(units.strip())
    if not match or calendar.lower() not in _REAL_CALENDARS:
        return []
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[1:])
    if year < 1583 and not calendar.lower().startswith("proleptic"):
        return []  # Counted from a Julian date.
    try:
        origin = dt.datetime(year, month, day, hour, minute, second)
        return [origin + dt.timedelta(**{f"{match[1].lower()}s": step}) for step in steps]
    except (ValueError, OverflowError):
        return []


def _choose_moment(
    raster: str, moments: list[dt.datetime], date: str | None, parameter: str
) -> tuple[dt.datetime, Note]:
    """That of the same day or, in monthly data, month; else the nearest within half a step."""
    held, wanted = moments, _parse(date, parameter) if date else None
    gaps = sorted(later - earlier for earlier, later in pairwise(moments))
    is_exact = wanted is None
    if wanted and date:
        usual = gaps[len(gaps) // 2] if gaps else dt.timedelta.max
        period = "%Y%m" if 28 <= usual.days <= 31 else "%Y%m%d"
        held = [moment for moment in moments if f"{moment:{period}}" == f"{wanted:{period}}"]
        is_exact = bool(held)
        if not held or ":" in date:
            nearest = min(held or moments, key=lambda moment: abs(moment - wanted))
            held = [nearest] if is_exact or abs(nearest - wanted) <= usual / 2 else []
    if len(held) != 1:
        shown = held or moments
        raise InputError(
            tr(
                "Raster “{raster}” holds {count} dates from {first} to {last}. Give one of them in "
                "{parameter}.",
                raster=raster,
                count=len(shown),
                first=_spelled(shown[0]),
                last=_spelled(shown[-1]),
                parameter=parameter,
            )
        )
    values = {"raster": raster, "date": _spelled(held[0])}
    if is_exact:
        return held[0], info("raster_date", tr("Raster “{raster}” was read at {date}.", **values))
    text = tr("Raster “{raster}” lacks {wanted}, and was read at {date}.", wanted=date, **values)
    return held[0], warning("nearest_raster_date", text)


def _parse(date: str, parameter: str) -> dt.datetime:
    try:
        moment = dt.datetime.fromisoformat(re.sub(r" ?(Z|UTC)$", "", date.strip()))
    except ValueError:
        text = tr("Write {parameter} as 2025-08-31, or as 2025-08-31 12:00.", parameter=parameter)
        raise InputError(text) from None
    return moment.replace(tzinfo=None) - (moment.utcoffset() or dt.timedelta())


def _spelled(moment: dt.datetime) -> str:
    return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
