"""Words and numbers for users, in their language."""

from __future__ import annotations

import gettext
import math
import re
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from string import Formatter
from types import MappingProxyType
from typing import Any

from .paths import DATA

DOMAIN = "depm"
LOCALES = DATA / "locale"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SPANISH_WITH_A_POINT = {"PE", "MX", "US", "PR", "DO", "GT", "HN", "NI", "PA", "SV"}
_catalogue = gettext.NullTranslations()
_decimal_mark = "."


def set_language(locale: str, decimal_mark: str | None = None) -> None:
    """Speak the language of `locale` (such as `es_CL`), or English if we do not have it.

    Numbers get the `decimal_mark`, or else that of the language in the locale's country.
    """
    global _catalogue, _decimal_mark
    _catalogue = gettext.translation(DOMAIN, LOCALES, [locale[:2].lower()], fallback=True)
    has_comma = language() == "es" and locale[3:5].upper() not in _SPANISH_WITH_A_POINT
    _decimal_mark = decimal_mark or ("," if has_comma else ".")


def language() -> str:
    """The two-letter code of the language in use."""
    return _catalogue.info().get("language", "en")


class _Plurals(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        singular, bar, plural = format_spec.partition("|")
        if not bar:
            return format(value, format_spec)
        return singular if str(value) == "1" else plural


class Text(str):
    """A translated message that remembers its `values`, and those of the messages within it."""

    values: Mapping[str, object]

    def __new__(cls, text: str, values: Mapping[str, object] = MappingProxyType({})) -> Text:
        self = super().__new__(cls, text)
        inner = (value.values for value in values.values() if isinstance(value, Text))
        self.values = dict(ChainMap(*map(dict, (values, *inner))))
        return self

    def __add__(self, other: str) -> Text:
        return Text(f"{self}{other}", {**getattr(other, "values", {}), **self.values})

    def __radd__(self, other: str) -> Text:
        return Text(f"{other}{self}", self.values)


class Rows(str):
    """Rows of a user's table, as a message names the first few of them."""

    numbers: Sequence[int]
    names: Sequence[str]

    def __new__(cls, names: Sequence[str], numbers: Sequence[int] = ()) -> Rows:
        self = super().__new__(cls, listing(names))
        self.names, self.numbers = names, numbers
        return self

    @classmethod
    def numbered(cls, numbers: Sequence[int]) -> Rows:
        """Rows that are named by their numbers alone."""
        return cls([str(number) for number in numbers], numbers)

    def __getnewargs__(self) -> tuple[Any]:
        return (self.names,)


def tr(message: str, /, **values: object) -> str:
    """Translate `message` and fill its `{placeholders}`.

    `{count} {count:egg is|eggs are}` picks the singular where the count is 1.

    Pass a literal, so that the catalogue's test finds it, and call at the time of use rather
    than on import, when the language is not yet set.
    """
    text = _Plurals().format(_catalogue.gettext(message), **values)
    return Text(text, values) if values else text


def listing(items: Iterable[object], most: int = 10) -> str:
    """`a, b, c and 4 more`."""
    names = [str(item) for item in items]
    shown = ", ".join(names[:most])
    if len(names) <= most:
        return shown
    return tr("{shown} and {count} more", shown=shown, count=len(names) - most)


def natural_order(label: str) -> list[str | int]:
    """A sorting key that puts `T2` before `T10`."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", label))]


def number(value: float, digits: int | None = None) -> str:
    """`value` to `digits` significant figures, but never rounding its whole part.

    They are four unless given, and three before a power of ten, as in `2.34 × 10¹³`. Thousands are
    parted by a narrow space, which no reader takes for a decimal mark.
    """
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return localised(f"{value:.{(digits or 3) - 1}e}")
    text = f"{value:.{digits or 4}g}"
    if "e" not in text:
        return localised(text)
    return f"{value:,.0f}".replace(",", "\u202f") if abs(value) >= 9999.5 else f"{value:.0f}"


def fixed(value: float, decimals: int) -> str:
    """`value` with just so many decimals."""
    return localised(f"{value:.{decimals}f}")


def percent(fraction: float, decimals: int = 1) -> str:
    """`0.123` as `12.3%`."""
    return f"{fixed(100 * fraction, decimals)}%" if math.isfinite(fraction) else "–"


def localised(numeral: str) -> str:
    """A number as Python writes it, with the user's decimal mark and a raised power of ten."""
    mantissa, _, exponent = numeral.replace(".", _decimal_mark).partition("e")
    if not exponent:
        return mantissa
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
