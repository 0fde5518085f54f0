"""Class breaks and contour levels as a user types them."""

from __future__ import annotations

import re
from itertools import pairwise

from ...base.errors import InputError
from ...base.text import tr

_MOST_LEVELS = 12
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d\d?)?", re.ASCII)


def read_levels(text: str, parameter: str) -> list[float]:
    """`0.5, 1, 10`, or with decimal commas `0,5; 1; 10`."""
    plain = text.replace("−", "-").lower().strip(" ;")
    words = plain.replace(",", ".").split(";") if ";" in text else plain.split(",")
    # In `0,5, 1` some commas are decimal marks, and only their spacing would tell which.
    is_mixed = ";" not in text and ", " in plain and re.search(r",\S", plain)
    levels = [float(word) for word in words if _NUMBER.fullmatch(word.strip())]
    rising = all(low < high for low, high in pairwise(levels))
    if is_mixed or not rising or not len(words) == len(levels) <= _MOST_LEVELS:
        raise InputError(
            tr(
                "{parameter} needs up to {most} rising numbers, such as 0.5, 1, 10. With decimal "
                "commas, part them with semicolons: 0,5; 1; 10. It has “{text}”.",
                parameter=parameter,
                most=_MOST_LEVELS,
                text=text,
            )
        )
    return levels
