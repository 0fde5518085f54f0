"""The largest inputs accepted. All lie well above any real survey."""

from __future__ import annotations

from .errors import LimitError
from .text import number, tr

MAX_STATIONS = 50_000
MAX_CELLS = 4_000_000
MAX_ROWS = 2_000_000
MAX_VALUES = 20_000_000  # Rows times fields.
MAX_REPLICATES = 100_000
MAX_FILE_BYTES = 200_000_000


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
