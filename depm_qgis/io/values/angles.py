"""One longitude or latitude as people write it: -18.508, 18°30.5'S, 18 30 30 S, O 70-15,2."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass

from ...base.numerals import lacks_value, plain_text
from .names import key

_LETTERS = {
    spelling: letter
    for letter, spellings in {
        "N": "n north norte ln",
        "S": "s south sur ls",
        "E": "e east este le",
        "W": "w west o oeste weste lw lo",
    }.items()
    for spelling in spellings.split()
}
_SYMBOLS = str.maketrans(
    {**dict.fromkeys("º˚⁰", "°"), **dict.fromkeys("′’‘´`", "'"), **dict.fromkeys("″”“¨", '"')}
)
_PART = r"\d{1,2}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?:(?P<before>[a-z]+)\.?\ ?)? (?P<sign>[-+])?\ ?
    (?P<degrees>\d{{1,3}}(?:[.,]\d+)?)
    (?:(?:\ ?°\ ?|[-:\ ]) (?P<minutes>{_PART})
        (?:(?:\ ?'\ ?|[-:\ ]) (?P<seconds>{_PART})\ ?"? | \ ?'?)
    | \ ?°?)
    \ ?(?:(?P<after>[a-z]+)\.?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_AXIS_BEFORE_LETTER = re.compile(r"(?<![a-z])(?:lat|long?|l)[. ]+(?=[nsewo])", re.IGNORECASE)
_LETTER_AFTER_DEGREES = re.compile(r"^(\d{1,3}) ?°? ?([NSEWO]) ?(\d.*)", re.IGNORECASE | re.ASCII)
_PACKED = re.compile(r"(\D*)(\d+)([.,]\d+)?(\D*)", re.ASCII)
_EXPONENT = re.compile(r"[-+]?\d([.,]\d+)?[eE][-+]\d+", re.ASCII)
_MARK_BEFORE_DECIMALS = re.compile(r"(['\"°])([.,]\d+)")  # Navigators write 30'.5 for 30.5'.


@dataclass(frozen=True)
class Angle:
    """`degrees` has the sign that was typed; `letter` is N, S, E, W or "" for none."""

    degrees: float
    letter: str = ""


def hemisphere_letter(text: object) -> str:
    """N, S, E or W for any spelling of a hemisphere, and "" for anything else."""
    return _LETTERS.get(key(text), "") if isinstance(text, str) else ""


def read_angle(cell: object) -> Angle | None:
    """The angle in a cell, or None where there is any doubt about it."""
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return Angle(float(cell)) if math.isfinite(cell) else None
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    text = " ".join(plain_text(cell).translate(_SYMBOLS).replace("''", '"').split())
    if _EXPONENT.fullmatch(text):
        return read_angle(float(text.replace(",", ".")))
    text = _LETTER_AFTER_DEGREES.sub(r"\2 \1°\3", _AXIS_BEFORE_LETTER.sub("", text))
    match = _ANGLE.fullmatch(_MARK_BEFORE_DECIMALS.sub(r"\2\1", text))
    if not match or (match["before"] and match["after"]):
        return None
    word = match["before"] or match["after"]
    if word and not hemisphere_letter(word):
        return None
    if word == "s" and match["seconds"] and '"' not in text and not match["before"]:
        return None  # Seconds, or south?
    texts = filter(None, (match["degrees"], match["minutes"], match["seconds"]))
    parts = [float(part.replace(",", ".")) for part in texts]
    if match["sign"] == "-":
        parts[0] = -parts[0]
    degrees = from_parts(parts)
    return None if degrees is None else Angle(degrees, hemisphere_letter(word))


def unpacked(cell: object, parts: int) -> object:
    """`1830.5S` as `18 30.5S`, or with three `parts`, `183030` as `18 30 30`."""
    match = _PACKED.fullmatch(str(cell))
    if not match or lacks_value(cell):
        return cell
    digits = match[2].zfill(2 * parts - 1)
    cut = len(digits) - 2 * (parts - 1)
    spaced = " ".join([digits[:cut], *re.findall("..", digits[cut:])])
    return f"{match[1]}{spaced}{match[3] or ''}{match[4]}"


def from_parts(parts: list[float]) -> float | None:
    """Degrees from degrees, minutes and seconds, of which only the last may have decimals."""
    sizes = [abs(part) for part in parts]
    # Rounding makes 59.996′ into 60.00′, so exactly 60 is let through.
    if any(size % 1 for size in sizes[:-1]) or any(size > 60 for size in sizes[1:]):
        return None
    negative = [math.copysign(1, part) < 0 for part in parts]
    if any(negative) and any(sizes[: negative.index(True)]):
        return None  # 18° −30′
    size = sum(size / 60**place for place, size in enumerate(sizes))
    return -size if any(negative) else size
