"""How laboratories write sex, maturity and ovary state, in English and Spanish.

Numeric codes differ between laboratories, so none is guessed: a `Legend` says what they mean.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.numerals import MISSING_NUMBERS, is_missing
from ...base.table import Table
from ...base.text import tr
from ..values import names
from .legend import ROMAN, Legend, decode, number_in, unknown

Signs = frozenset[str]
"""Of `immature`, `mature`, `migratory`, `hydrated`, and for follicles `stage 1` to `stage 7`,
`day 0` to `day 3`, or `new` for those under 9 hours old. `ungraded` is unknown maturity."""

FOLLICLES = ("new", "day 1", "day 2", "day 3", *(f"stage {i}" for i in range(1, 8)))
ACTIVE = ("hydrated", "migratory", "day 0", *FOLLICLES)
UNREAD = (
    "unread|unknown|desconocid[ao]|not (?:read|examined)|sin (?:leer|examinar|lectura)"
    "|no (?:leid|examinad)[ao]s?"
)

_GAPS = (-9.0, -99.0, *MISSING_NUMBERS)
_STAGE = "(" + "|".join(ROMAN) + ")"
_POF = "(?:pof|fpo)s?"
_SEXES = {
    "female": "f|h|female|fem|hembra",
    "male": "m|male|macho",
    "unsexed": "|i|u|j|x|ind\\w*|und\\w*|unk\\w*|unsexed|juv\\w*|sin sexo|doubt|" + UNREAD,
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


def words(cell: str) -> str:
    """Lower case without accents or punctuation; "" for a missing value."""
    if is_missing(cell) or number_in(cell) in _GAPS:
        return ""
    cell = cell.replace("♀", "f").replace("♂", "m").replace("?", " doubt ")
    return " ".join(names.words(re.sub(r"[.,]0+$", "", cell)))


def showing(signs: NDArray[Any], *wanted: str) -> Mask:
    """The fish with any of these signs."""
    return np.array([not own.isdisjoint(wanted) for own in signs], dtype=bool)


def _sex_of(text: str) -> str | None:
    return next((sex for sex, x in _SEXES.items() if re.fullmatch(x, words(text))), None)


def sex_legend(text: str = "") -> Legend:
    return Legend.parse(text, "SEX_CODES", tr("female, male, unknown"), _sex_of)


def read_sexes(table: Table, field: str, legend: Legend | None = None) -> NDArray[Any]:
    """`female`, `male` or `unsexed`. A numeric code stays as it is, for the caller to settle."""

    def read(cell: str) -> str | None:
        return _sex_of(cell) or (words(cell) if words(cell).isdigit() else None)

    sexes = (legend.decode if legend else decode)(table, field, read)
    fault = tr("is not a sex (F or H for female, M for male)")
    if legend:
        legend.refuse(table, unknown(sexes), field, fault)
    table.refuse(unknown(sexes), field, fault)
    return sexes


def flag_of(cell: str, yes: str = _YES, no: str = _NO) -> float | None:
    """1 for yes, 0 for no, NaN for an empty cell. `yes` and `no` are patterns of further words."""
    text = words(cell)
    if re.fullmatch(f"{_YES}|{yes}", text):
        return 1.0
    return 0.0 if re.fullmatch(f"{_NO}|{no}", text) else None if text else np.nan


def read_flags(table: Table, field: str) -> Floats:
    flags = decode(table, field, flag_of)
    if unknown(flags).any():
        raise InputError(
            tr(
                "The value in field “{field}” is not yes or no (1 or 0) at {rows}. Give a scale "
                "of maturity as OVARY, with its codes in OVARY_CODES.",
                field=field,
                rows=table.name_rows(unknown(flags), field),
            )
        )
    return flags.astype(float)


def is_blank(table: Table, field: str) -> Mask:
    """Whether each cell is empty. A dash is not: it says that there is nothing to record."""
    return decode(table, field, lambda cell: cell != "-" and not words(cell)).astype(bool)


def holds_flags(table: Table, field: str) -> bool:
    return all(re.fullmatch(f"|{_YES}|{_NO}", words(cell)) for cell in set(table.labels(field)))


def holds_codes(table: Table, field: str) -> bool:
    """Whether a field is all numerals, such as a laboratory's own maturity scale."""
    pattern = f"|{_STAGE}[ab]?|\\d+[ab]?"
    return all(re.fullmatch(pattern, words(cell)) for cell in set(table.labels(field)))


def signs_of(cell: str) -> Signs | None:
    """From words such as `hydrated`, `POF III` or `día 1`."""
    text = words(re.sub(r"(?i)\b(?:day|d[ií]a|d) ?\+ ?1\b", "migratory", cell))
    if re.fullmatch(UNREAD, text):
        return frozenset({"ungraded"})
    signs = set()
    for pattern, sign in _OVARY_WORDS:
        for found in re.finditer(rf"\b(?:{pattern})\b", text):
            if sign == "stage":
                signs.add(f"stage {ROMAN.index(found[1]) + 1}")
            else:
                signs.add(f"day {found[1]}" if sign == "day" else sign)
        text = re.sub(rf"\b(?:{pattern})\b", " ", text)
    rest = set(text.split()) - {"and", "y", "with", "con", "oocytes", "ovocitos"}
    return None if rest else frozenset(signs)


def ovary_legend(text: str = "") -> Legend:
    choices = tr("immature, mature, migratory, hydrated, day 1, day 2, POF I to POF VII, unknown")
    return Legend.parse(text, "OVARY_CODES", choices, lambda meaning: signs_of(meaning) or None)


def read_ovaries(table: Table, field: str, legend: Legend) -> NDArray[Any]:
    """Each fish's `Signs`."""
    signs = legend.decode(table, field, signs_of)
    legend.refuse(table, unknown(signs), field, tr("is not an ovary state"))
    return signs
