"""What the name of a column of eggs says about its numbers: counted, per area, or neither."""

from __future__ import annotations

import re
import unicodedata

from ...base.units import M2_PER_KM2
from ..tables.sheet import Sheet
from ..values.names import key, words

# A unit may be joined to what it divides, as in `eggsm2`. `Hom2` is a stage of horse mackerel.
_START = r"(?:(?<![a-z])|(?<=\bn)|(?<=\bno)|(?<=ind)|(?<=p[eo]r)|(?<=eggs)|(?<=huevos))"
_AREA = re.compile(
    rf"(?P<size>(?<!\d)0[.,_]\d+|\d+)?[ _]?{_START}"
    r"(?:(?P<unit>k?m)[ ^]?[-−]?2(?!\d)|sq(?:uare)?[. _]*(?P<spelt>k?m))"
)
_BEFORE_A_STAGE = re.compile(r"[esh]|st|est|stg|.*(?:stage|estadio|estado|etapa|fase)s?")
_VOLUME = re.compile(rf"{_START}m[ ^]?[-−]?3(?!\d)")
_DENSITY = re.compile(r"dens|abund|standar")
_OTHER_SCALES = frozenset(
    {"pct", "percent", "porcentaje", "proportion", "proporcion", "log", "ln", "log10"}
    | {"presence", "presencia", "miles", "thousands", "millones", "millions"}
)


def per_m2(sheet: Sheet, field: str) -> float | None:
    """10 for `Eggs (n/10 m²)`, 1 for `eggs_m2`, and None where no area is named."""
    found = next(filter(None, map(_AREA.search, _texts(sheet, field))), None)
    if found is None:
        return None
    unit_m2 = M2_PER_KM2 if "km" in (found["unit"], found["spelt"]) else 1.0
    size = found["size"] or "1"
    is_stage = _BEFORE_A_STAGE.fullmatch(key(found.string[: found.start()]))
    is_divisor = found.string[: found.start()].rstrip().endswith(("/", "("))
    if not is_divisor and (is_stage or re.fullmatch(r"(19|20)\d\d", size)):
        return unit_m2  # `E10_m2`, `eggs_2019_m2`
    # In `eggs_005m2`, a decimal mark can only have followed the first zero.
    return float(re.sub(r"^0[.,_]?", "0.", size)) * unit_m2


def lacks_area(sheet: Sheet, field: str) -> bool:
    """Whether a column is no count, yet names no area: `Density`, `Eggs/100 m³` or `Eggs (%)`."""
    text = " ".join(_texts(sheet, field))
    if _VOLUME.search(text) or _OTHER_SCALES.intersection(words(text)):
        return True
    return bool(_DENSITY.search("".join(words(text)))) and per_m2(sheet, field) is None


def _texts(sheet: Sheet, field: str) -> tuple[str, str]:
    return unicodedata.normalize("NFKC", field).lower(), sheet.units.get(field, "")
