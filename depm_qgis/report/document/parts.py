"""What a report holds, apart from how it looks. All text is plain, and is escaped later."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...base.estimate import Estimate
from ...base.notes import Notes
from ...base.table import Table
from ...survey.identity import Identity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Facts = Mapping[str, "str | float | Estimate"]
"""Labelled values, each label with its unit. An `Estimate` shows its CV and interval."""


@dataclass(frozen=True)
class Plot:
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Listing:
    """A table. `headings` gives the fields to show, in order, with their translated titles."""

    table: Table
    headings: Mapping[str, str]
    caption: str = ""


Block = str | Facts | Plot | Listing
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    folded: bool = False


@dataclass(frozen=True)
class Report:
    """In the order shown: results, warnings, sections, methods, and how to repeat the run."""

    title: str
    results: Sequence[Block]
    sections: Sequence[Section] = ()
    methods: Sequence[str] = ()
    references: Sequence[str] = ()
    notes: Notes = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    full_methods: Sequence[str] = ()
    """Folded away under `methods`, where those are a summary."""
    survey: Identity = field(default_factory=Identity)
