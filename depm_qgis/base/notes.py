"""What a result says about itself: all that was chosen, skipped, merged or is in doubt."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """One translated message. A warning bears on whether the numbers can be trusted."""

    text: str
    is_warning: bool


Notes = tuple[Note, ...]


def warning(text: str) -> Note:
    return Note(text, is_warning=True)


def info(text: str) -> Note:
    return Note(text, is_warning=False)
