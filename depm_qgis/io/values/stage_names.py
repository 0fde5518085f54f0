"""The names that people give to egg stages."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...base.errors import InputError
from ...base.text import listing, tr

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: n for n in range(1, 40)}


def stage_number(name: str) -> int | None:
    """The number that ends a name such as `7`, `E7`, `stage_7` or `VII`."""
    if found := re.search(r"([0-9]{1,3})$", name.strip()):
        return int(found[1])
    word = re.split(r"[\W_]+", name.strip().lower())[-1]
    return _ROMAN.get(word) or _ROMAN.get(word.removeprefix("e"))


def check_stage_order(fields: Sequence[str]) -> None:
    """Refuse a field given twice, or numbered fields out of order, as sorting by name has them."""
    numbers = [stage_number(field) or 0 for field in fields]
    numbered = 0 not in numbers and len(set(numbers)) == len(numbers)
    if len(set(fields)) < len(fields) or (numbered and numbers != sorted(numbers)):
        raise InputError(
            tr(
                "The stage fields (STAGES) must be given once each, from the youngest to the "
                "oldest. They are in this order: {fields}.",
                fields=listing(fields, most=20),
            )
        )
