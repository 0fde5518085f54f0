"""The area of sea that a field's eggs refer to, as `eggs_10m2` shows it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ..tables.sheet import Sheet
from .egg_units import per_m2


def named_area_m2(field: str) -> float | None:
    """10 for `eggs_10m2`. The 2 of `day2_m2` is no area: areas are powers of ten, or nets'."""
    area = per_m2(Sheet(Table({}), {}, ()), field)
    return area if area and (area < 1 or np.log10(area) % 1 == 0) else None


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
    return area, (warning(text),)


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
    return (warning(text),) if densities else ()
