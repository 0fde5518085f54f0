"""How results show themselves in a notebook: warnings, reprs and figures."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from ..base.estimate import Estimate
from ..base.notes import Note, Notes, ranked
from ..base.text import listing, number, percent, tr
from ..report.document.figures import png


class DepmWarning(UserWarning):
    """The category of all the library's warnings. Each message starts with its code.

    Attributes:
        code: Names the kind of warning, and is the same in every language.
        text: The message without its code.
        rows: The index of each row that it concerns, or its position if the index is not integers.

    >>> import warnings
    >>> stations, _ = depm.example()
    >>> stations.loc[5, "eggs"] = None
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", depm.DepmWarning)
    ...     survey = depm.Survey(stations, count="eggs", effort="effort_m2")
    >>> caught[0].message.rows
    (5,)
    """

    def __init__(self, code: str, text: str, rows: tuple[int, ...] = ()) -> None:
        super().__init__(code, text, rows)
        self.code, self.text, self.rows = code, text, rows

    def __str__(self) -> str:
        return f"{self.code}: {self.text}"


def for_arguments(notes: Iterable[Note], arguments: Iterable[str]) -> Notes:
    """Each note once, the most severe first, with advice only on these arguments."""
    parameters = {name.upper() for name in arguments}
    return ranked(note.for_parameters(parameters) for note in notes)


def warn(notes: Iterable[Note], arguments: Iterable[str], earlier: Notes = ()) -> Notes:
    """Issue the warnings that are not among the `earlier` notes, and return all the notes."""
    shown, package = for_arguments([*earlier, *notes], arguments), __name__.rpartition(".")[0]
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(package):
        frame, level = frame.f_back, level + 1
    for note in shown:
        if note.is_warning and note not in earlier:
            warnings.warn(DepmWarning(note.code, note.text, note.rows), stacklevel=level)
    return shown


def showable(figure: Any) -> Any:
    """The figure, which a notebook then draws even though pyplot does not know of it."""
    figure._repr_png_ = partial(png, figure, 100)
    return figure


def described(title: str, facts: Mapping[str, object], notes: Notes) -> str:
    """A title over a line for each fact, and the codes of any warnings."""
    if codes := dict.fromkeys(note.code for note in notes if note.is_warning):
        facts = {**facts, "warnings": listing(codes)}
    width = max(map(len, facts))
    return "\n".join([title, *(f"  {name:{width}}  {_shown(x)}" for name, x in facts.items())])


def as_call(name: str, arguments: Mapping[str, object]) -> str:
    """`Name(a=1)`, without the arguments that were left out."""
    shown = {k: float(f"{x:.6g}") if isinstance(x, float) else x for k, x in arguments.items()}
    return f"{name}({', '.join(f'{k}={x!r}' for k, x in shown.items() if x not in (None, ()))})"


def _shown(value: object) -> str:
    if not isinstance(value, Estimate):
        return number(value) if isinstance(value, float) else str(value)
    if not math.isfinite(value.cv):
        return number(value.value)
    cv = tr("CV {cv}", cv=percent(value.cv))
    limits = tr("{low} to {high}", low=number(value.low), high=number(value.high))
    return f"{number(value.value)} ({cv}; 95%: {limits})"
