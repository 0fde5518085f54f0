"""What the name of a column of eggs says about its numbers: counted, per area, or neither."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, serious
from ...base.text import listing, number, tr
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
_PRODUCTION = re.compile(
    r"\b(prod|produc[ct]ion|dep|p0|daily(?! cohort)|diari[ao])\b|dailyegg|eggprod"
)
_PER_DAY = re.compile(
    r"(/|p[eo]r|m[ ^]?[-−]?2)[ _.·]*(d|day|d[ií]a)(?![ _]?\d|[a-z])"
    r"|(?<![a-z])(d|day|d[ií]a)\^?[-−]1"
)
_OTHER_SCALES = frozenset(
    {"pct", "percent", "porcentaje", "proportion", "proporcion", "log", "ln", "log10"}
    | {"presence", "presencia", "miles", "thousands", "millones", "millions"}
)


def per_m2(sheet: Sheet, field: str) -> float | None:
    """10 for `Eggs (n/10 m²)`, 1 for `eggs_m2`, and None where no area is named."""
    return _area_m2(field, sheet.units.get(field, ""))


def _area_m2(field: str, unit: str = "") -> float | None:
    found = _AREA.search(_folded(field)) or _AREA.search(unit)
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
    text = f"{_folded(field)} {sheet.units.get(field, '')}"
    if _VOLUME.search(text) or _OTHER_SCALES.intersection(words(text)):
        return True
    return bool(_DENSITY.search("".join(words(text)))) and per_m2(sheet, field) is None


def _folded(field: str) -> str:
    return unicodedata.normalize("NFKC", field).lower()


def named_area_m2(field: str) -> float | None:
    """10 for `eggs_10m2`. The 2 of `day2_m2` is no area: areas are powers of ten, or nets'."""
    area = _area_m2(field)
    return area if area and (area < 1 or np.log10(area) % 1 == 0) else None


def names_production(field: str) -> bool:
    """Whether the eggs are per day too: `production`, `dep` or `eggs_m2_day`, but not `day1_m2`."""
    return bool(_PRODUCTION.search(" ".join(words(field))) or _PER_DAY.search(_folded(field)))


def unit_area_m2(fields: Sequence[str]) -> tuple[float, Notes]:
    """The area that counts without an effort stand for: the one that they name, or else 1 m²."""
    named = {field: area for field in fields if (area := named_area_m2(field))}
    if len(set(named.values())) > 1:
        text = tr(
            "Fields {fields} name different areas. Give them one unit.", fields=listing(named)
        )
        raise InputError(text)
    if (area := max(named.values(), default=1.0)) == 1:
        return area, ()
    text = tr(
        "By its name, “{field}” holds eggs per {area} m², so eggs per m² are its values divided "
        "by {area}. If it holds eggs per m² already, rename it.",
        field=listing(named),
        area=number(area),
    )
    return area, (serious("area_from_name", text),)


def divided_twice(fields: Sequence[str], effort: str, effort_m2: Floats) -> Notes:
    """A warning for densities that are given an effort other than their own area."""
    known = effort_m2[np.isfinite(effort_m2)]
    densities = [x for x in fields if (area := named_area_m2(x)) and not np.allclose(known, area)]
    text = tr(
        "By its name, “{field}” is a density already, yet it was divided by the effort in "
        "“{effort}”. Unless it holds the eggs of each tow, leave the effort out.",
        field=listing(densities),
        effort=effort,
    )
    return (serious("divided_twice", text),) if densities else ()
