"""Lists of spacings as a planner types them."""

from __future__ import annotations

import re

from ...base.errors import InputError
from ...base.notes import Notes, serious
from ...base.text import tr


def read_spacings(text: str, name: str) -> tuple[list[float], Notes]:
    """`5,8,10`, `2.5, 5`, `2,5; 5` or `2,5 5`, in rising order. Messages call the list `name`.

    A comma parts numbers, unless semicolons or bare spaces do: then it is the decimal mark.
    """
    text = text.strip()
    commas_part = ";" not in text and not re.search(r"\d\s+\d", text)
    items = [item for item in re.split(r"[,\s]+" if commas_part else r"[;\s]+", text) if item]
    readable = all(re.fullmatch(r"\d+([.,]\d+)?|\.\d+", item, re.ASCII) for item in items)
    values = [float(item.replace(",", ".")) for item in items] if readable else []
    # Each of these betrays decimal commas among the parting ones, as in `2,5, 5` or `2,5,5`.
    mixed = bool(re.search(r"\d,\d", text) and re.search(r",\s", text))
    doubtful = commas_part and "." not in text and (mixed or len(set(values)) < len(values))
    if not values or min(values) <= 0 or doubtful:
        raise InputError(
            tr(
                "Cannot read “{text}” in {parameter}. Type different numbers above zero, such as "
                "5,8,10. With decimal commas, part them by semicolons: 2,5; 5; 7,5",
                text=text,
                parameter=name,
            )
        )
    notes = []
    if (
        commas_part
        and re.search(r"\d,5(,|$)", text)
        and "." not in text
        and (len(values) == 2 or values != sorted(values))
    ):
        note = tr(
            "“{text}” in {parameter} was read as {count} spacings. If a comma is a decimal mark, "
            "put a semicolon after each number.",
            text=text,
            parameter=name,
            count=len(values),
        )
        notes.append(serious("spacings_ambiguous", note))
    return sorted(set(values)), tuple(notes)
