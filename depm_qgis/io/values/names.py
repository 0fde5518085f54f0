"""Matching column names, whatever their case, accents, punctuation and units."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from ...base.errors import InputError
from ...base.text import listing, tr

UNITS = frozenset(
    {"m", "cm", "mm", "km", "ft", "fathoms", "brazas", "metros", "metres", "meters", "mts"}
    | {"m2", "cm2", "m3", "l", "ml", "litros", "litres", "liters"}
    | {"g", "gr", "grs", "kg", "mg", "t", "gramos", "grams"}
    | {"c", "degc", "oc", "celsius", "h", "hr", "hrs", "hours", "horas", "hhmm"}
    | {"pct", "percent", "deg", "degrees", "grados", "rad", "psu"}
)
_SPELLED_UNITS = {
    "m2": re.compile(r"squaremet(er|re)s?|met(er|re)s?squared|metros?cuadrados?"),
    "m3": re.compile(r"cubicmet(er|re)s?|met(er|re)s?cubed|metros?cubicos?"),
    "10": re.compile(r"(?<=p[eo]r)(ten|diez)"),
    "100": re.compile(r"(?<=p[eo]r)((one)?hundred|cien)"),
}
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")


def words(name: str) -> list[str]:
    """`Temp. Súp (°C)` as `temp`, `sup`, `c`."""
    name = name.replace("º", " ").replace("%", " pct ").replace("^", "")
    letters = unicodedata.normalize("NFKD", name)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", bare.casefold())


def key(name: str) -> str:
    """What all spellings of one name share: `Peso_Total`, `peso total` and `PesoTotal`."""
    return "".join(words(name))


def unbracketed(name: str) -> str:
    return _BRACKETS.sub(" ", name)


def stem(name: str) -> str:
    """The `key` without what is in brackets, and without a unit at its end."""
    parts = words(unbracketed(name))
    return "".join(parts[:-1] if len(parts) > 1 and parts[-1] in UNITS else parts)


def unit_key(text: str) -> str:
    """The `key` of a unit, in symbols: `m3` for `cubic meters`."""
    text = key(text)
    for symbol, spelled in _SPELLED_UNITS.items():
        text = spelled.sub(symbol, text)
    return text


def unit(name: str) -> str:
    """The key of the unit in `Weight (kg)` or `weight_kg`, or "" where there is none."""
    if brackets := _BRACKETS.findall(name):
        return unit_key(brackets[-1])
    parts = words(name)
    return parts[-1] if len(parts) > 1 and parts[-1] in UNITS else ""


def matching(fields: Iterable[str], spellings: Iterable[str]) -> list[str]:
    """The fields that have one of `spellings`, in the order of the spellings."""
    forms = {field: (key(field), stem(field)) for field in fields}
    found = (
        field
        for wanted in map(key, spellings)
        for form in (0, 1)
        for field in forms
        if forms[field][form] == wanted
    )
    return list(dict.fromkeys(found))


def find_field(fields: Iterable[str], spellings: Iterable[str]) -> str | None:
    """The best of the `matching` fields."""
    return next(iter(matching(fields, spellings)), None)


def named_field(fields: Iterable[str], name: str) -> str:
    """The field that a user means by a name that they typed."""
    fields = list(fields)
    if name in fields:
        return name
    found = [field for field in fields if key(field) == key(name)] or matching(fields, [name])
    if len(found) != 1:
        raise InputError(
            tr(
                "“{name}” is not the name of one column. The columns are: {fields}.",
                name=name,
                fields=listing(found or fields, most=80),
            )
        )
    return found[0]


def unused_name(name: str, taken: Iterable[str]) -> str:
    """`name`, or else `name_2` and so on. Case is ignored, as in a GeoPackage."""
    used = {other.lower() for other in taken}
    candidates = (name if i == 1 else f"{name}_{i}" for i in range(1, len(used) + 2))
    return next(candidate for candidate in candidates if candidate.lower() not in used)
