"""What is accepted: choices by name, and sizes that lie well above any real survey."""

from __future__ import annotations

from collections.abc import Sequence

from .errors import InputError, LimitError
from .text import listing, number, tr

MAX_STATIONS = 50_000
MAX_CELLS = 4_000_000
MAX_ROWS = 2_000_000
MAX_VALUES = 20_000_000  # Rows times fields.
MAX_REPLICATES = 100_000
MAX_FILE_BYTES = 200_000_000
MAX_GROUPS = 1000
MAX_SERIES_CELLS = 25_000_000  # Groups times cells.
MAX_STAGES = 50
LONGEST_INCUBATION_H = 40 * 24.0


def check_limit(count: float, limit: int, what: str, advice: str) -> None:
    """Refuse more than `limit` of `what` (a translated plural), with advice on what would work."""
    if count > limit:
        raise LimitError(
            tr(
                "This needs {count} {what}, and the limit is {limit}. {advice}",
                count=number(count),
                what=what,
                limit=number(limit),
                advice=advice,
            )
        )


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        shown = listing(repr(choice) for choice in choices if choice is not None)
        raise InputError(
            tr("{parameter} must be one of: {choices}.", parameter=name, choices=shown)
        )
