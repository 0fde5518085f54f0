"""One thing to look at before a survey is analysed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Mask
from ...base.text import tr


@dataclass(frozen=True)
class Problem:
    """`index` is the station's place in its table, and `kind` a key of `problem_titles`."""

    index: int
    kind: str
    message: str
    field: str | None = None


def each(rows: Mask, kind: str, message: str, field: str | None = None) -> Iterator[Problem]:
    return (Problem(index, kind, message, field) for index in np.flatnonzero(rows).tolist())


def problem_titles() -> dict[str, str]:
    return {
        "no_position": tr("No position"),
        "impossible_position": tr("Impossible position"),
        "on_land": tr("On land"),
        "far_from_rest": tr("Far from the rest"),
        "repeated_position": tr("Repeated position"),
        "repeated_name": tr("Repeated name"),
        "missing_value": tr("Missing value"),
        "unreadable_value": tr("Unreadable value"),
        "impossible_count": tr("Impossible count"),
        "impossible_effort": tr("Impossible effort"),
        "unusual_effort": tr("Unusual effort"),
        "impossible_temperature": tr("Impossible temperature"),
        "unusual_temperature": tr("Unusual temperature"),
        "impossible_depth": tr("Impossible depth"),
        "impossible_speed": tr("Impossible speed"),
    }
