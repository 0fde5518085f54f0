"""What a result says about itself: all that was chosen, skipped, merged or is in doubt."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

from .text import Rows, Text


class Severity(IntEnum):
    INFO = 0
    """A choice that was made."""
    WARNING = 1
    """A reason to trust the numbers less."""
    SERIOUS = 2
    """Something in the input that has changed the answer, or may have."""
    INVALID = 3
    """The answer describes no real survey."""


@dataclass(frozen=True)
class Note:
    """A translated message under a `code` that is the same in every language.

    Each piece of `advice` is keyed by the parameter that following it needs.
    """

    code: str
    message: str
    severity: Severity
    advice: tuple[tuple[str, str], ...] = ()

    @property
    def is_warning(self) -> bool:
        return self.severity > Severity.INFO

    @property
    def text(self) -> str:
        return " ".join([self.message, *(text for _, text in self.advice)])

    @property
    def values(self) -> Mapping[str, object]:
        """What filled the message's placeholders."""
        return self.message.values if isinstance(self.message, Text) else {}

    @property
    def row_lists(self) -> list[Rows]:
        return [value for value in self.values.values() if isinstance(value, Rows)]

    @property
    def rows(self) -> tuple[int, ...]:
        """The numbers, in the user's file or layer, of the rows that it concerns."""
        return tuple(number for rows in self.row_lists for number in rows.numbers)

    def advising(self, **advice: str) -> Note:
        """With sentences that are shown only where the user has the parameter of that name."""
        return replace(self, advice=(*self.advice, *advice.items()))

    def for_parameters(self, names: Container[str]) -> Note:
        return replace(self, advice=tuple(x for x in self.advice if x[0] in names))


Notes = tuple[Note, ...]


def info(code: str, text: str) -> Note:
    return Note(code, text, Severity.INFO)


def warning(code: str, text: str, *, only_if: bool = True) -> Note:
    """A warning or, if its condition fails, a plain remark."""
    return Note(code, text, Severity.WARNING if only_if else Severity.INFO)


def serious(code: str, text: str) -> Note:
    return Note(code, text, Severity.SERIOUS)


def ranked(notes: Iterable[Note]) -> Notes:
    """Each note once, the most severe first."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: -note.severity))
