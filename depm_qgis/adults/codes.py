"""How laboratories write sex, maturity and ovary state, in English and Spanish.

Numeric codes differ between laboratories, so none is guessed.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..base.numerals import MISSING_NUMBERS, is_missing, read_column
from ..base.table import Table
from ..base.text import tr
from ..sheets import names

Scale = Literal["auto", "stage", "day", "hours"]
Signs = frozenset[str]
"""Of `immature`, `mature`, `migratory`, `hydrated`, and for follicles `stage 1` to `stage 7`,
`day 0` to `day 3`, or `new` for those under 9 hours old."""

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii")
_STAGE = "(" + "|".join(_ROMAN) + ")"
_POF = "(?:pof|fpo)s?"
_SEXES = {
    "female": "f|h|female|fem|hembra",
    "male": "m|male|macho",
    "unsexed": "|i|u|j|x|ind\\w*|und\\w*|unk\\w*|unsexed|juv\\w*|desconocido|doubt",
}
_YES = "1|y|yes|s|si|x|true|t|v|verdadero"
_NO = "0|n|no|false|f|falso"
_OVARY_WORDS = (
    (f"(?:no|sin|without) {_POF}|(?:non|not|no) ?(?:hydrated|hidratad[ao])", "mature"),
    (f"(?:{_POF} ?)?(?:day|dia|d) ?([0-3])(?: ?{_POF})?", "day"),
    (f"{_POF} ?{_STAGE}", "stage"),
    ("i[mn]ma\\w*|virgin\\w*|juven\\w*|(?:not|no) (?:mature|madur[ao])", "immature"),
    ("hydr\\w*|hidr\\w*|hyaline|hialin[ao]s?", "hydrated"),
    ("(?:nucleo )?migra\\w*(?: nucle\\w*)?|mn|nm", "migratory"),
    ("mature|madur[ao]|yolked|vitel\\w*|other|otr[ao]s?|(?:in)?activ[aeo]|atre[st]i\\w*", "mature"),
)


def _words(cell: str) -> str:
    """Lower case without accents or punctuation; "" for a missing value."""
    if is_missing(cell) or read_column([cell])[0] in MISSING_NUMBERS:
        return ""
    cell = cell.replace("♀", "f").replace("♂", "m").replace("?", " doubt ")
    return " ".join(names.words(re.sub(r"[.,]0+$", "", cell)))


def _decode(table: Table, field: str, read: Callable[[str], Any]) -> NDArray[Any]:
    """`read` gives None for what it cannot read, and is called once for each distinct cell."""
    cells = table.labels(field)
    meaning = {cell: read(cell) for cell in set(cells)}
    return np.fromiter((meaning[cell] for cell in cells), dtype=object, count=len(cells))


def _unread(decoded: NDArray[Any]) -> Mask:
    return np.array([meaning is None for meaning in decoded], dtype=bool)


def read_sexes(table: Table, field: str) -> NDArray[Any]:
    """`female`, `male` or `unsexed`. A numeric code stays as it is, for the caller to settle."""

    def read(cell: str) -> str | None:
        words = _words(cell)
        named = (sex for sex, pattern in _SEXES.items() if re.fullmatch(pattern, words))
        return next(named, words if words.isdigit() else None)

    sexes = _decode(table, field, read)
    table.refuse(_unread(sexes), field, tr("is not a sex (F or H for female, M for male)"))
    return sexes


def flag_of(cell: str, yes: str = _YES, no: str = _NO) -> float | None:
    """1 for yes, 0 for no, NaN for an empty cell. `yes` and `no` are patterns of further words."""
    words = _words(cell)
    if re.fullmatch(f"{_YES}|{yes}", words):
        return 1.0
    return 0.0 if re.fullmatch(f"{_NO}|{no}", words) else None if words else np.nan


def read_flags(table: Table, field: str) -> Floats:
    flags = _decode(table, field, flag_of)
    table.refuse(_unread(flags), field, tr("is not yes or no (1 or 0)"))
    return flags.astype(float)


def is_blank(table: Table, field: str) -> Mask:
    """Whether each cell is empty. A dash is not: it says that there is nothing to record."""
    return _decode(table, field, lambda cell: cell != "-" and not _words(cell)).astype(bool)


def holds_flags(table: Table, field: str) -> bool:
    return all(re.fullmatch(f"|{_YES}|{_NO}", _words(cell)) for cell in set(table.labels(field)))


def holds_codes(table: Table, field: str) -> bool:
    """Whether a field is all numerals, such as a laboratory's own maturity scale."""
    pattern = f"|{_STAGE}[ab]?|\\d+[ab]?"
    return all(re.fullmatch(pattern, _words(cell)) for cell in set(table.labels(field)))


def _signs(cell: str) -> Signs | None:
    cell = re.sub(r"(?i)\b(?:day|d[ií]a|d) ?\+ ?1\b", "migratory", cell)
    words, signs = _words(cell), set()
    for pattern, sign in _OVARY_WORDS:
        for found in re.finditer(rf"\b(?:{pattern})\b", words):
            if sign == "stage":
                signs.add(f"stage {_ROMAN.index(found[1]) + 1}")
            else:
                signs.add(f"day {found[1]}" if sign == "day" else sign)
        words = re.sub(rf"\b(?:{pattern})\b", " ", words)
    rest = set(words.split()) - {"and", "y", "with", "con", "oocytes", "ovocitos"}
    return None if rest else frozenset(signs)


def read_ovaries(table: Table, field: str) -> NDArray[Any]:
    """Each fish's `Signs`, from words such as `hydrated`, `POF III` or `día 1`."""
    signs = _decode(table, field, _signs)
    fault = tr(
        "is not an ovary state (immature, mature, migratory, hydrated, POF I to POF VII, day 1 "
        "or day 2)"
    )
    table.refuse(_unread(signs), field, fault)
    return signs


def settle_scale(table: Table, field: str) -> Scale:
    """Whether plain numbers in a field of follicles are stages, days or hours."""
    name, numbers = set(_words(field).split()), table.read_numbers(field)[0]
    largest = np.nan_to_num(numbers).max()
    if name & {"h", "hours", "horas", "hr"}:
        return "hours"
    if name & {"day", "days", "dia", "dias", "d"}:
        return "day"
    if name & {"stage", "estadio", "estado", "etapa"} or largest == 0:
        return "stage"
    if not name & {"age", "edad"} and 5 <= largest <= 7:
        return "stage"
    if largest > 24:
        return "hours"
    raise InputError(
        tr(
            "The numbers in field “{field}” could be stages, days or hours of the follicles. "
            "Choose “Follicles are given as” (FOLLICLE_SCALE), or rename the field to pof_stage, "
            "pof_day or pof_age_h.",
            field=field,
        )
    )


def read_follicles(table: Table, field: str, scale: Scale) -> NDArray[Any]:
    """Each fish's `Signs`. 0 means no follicles; by the clock, day 1 is 9–32 h, day 2 33–56 h."""

    def read(cell: str) -> Signs | None:
        words, value = _words(cell), read_column([cell])[0]
        if re.fullmatch(f"|{_NO}|none|ninguno|sin", words):
            return frozenset()
        if words in _ROMAN:
            return frozenset({f"stage {_ROMAN.index(words) + 1}"})
        if value is None:
            return _signs(cell)
        if scale == "hours" and 0 < value < 200:
            return frozenset({"new" if value < 9 else f"day {min(int((value + 15) // 24), 3)}"})
        if scale == "stage" and value in range(1, 8):
            return frozenset({f"stage {int(value)}"})
        return frozenset({f"day {int(value)}"}) if scale == "day" and value in (1, 2, 3) else None

    signs = _decode(table, field, read)
    fault = tr("is not a follicle's stage (I to VII), day (1 to 3) or age in hours")
    table.refuse(_unread(signs), field, fault)
    return signs
