"""Progress, cancelling and notes, as Processing shows them."""

from __future__ import annotations

from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsProcessingFeedback

from ...depm_qgis.base.errors import Cancelled
from ...depm_qgis.base.notes import Note, Notes, ranked
from ...depm_qgis.base.text import tr


class Listener(QgsProcessingFeedback):
    """The feedback of the panel's runs, which keeps what a dialog would only print."""

    def __init__(self) -> None:
        super().__init__(False)
        self.notes: Notes = ()
        self.result: Any = None
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)
        super().reportError(error, fatalError)


class Log:
    def __init__(self, feedback: QgsProcessingFeedback, parameters: Container[str] = ()) -> None:
        """Advice is given only on these `parameters`, which are those of the user's dialog."""
        self.feedback, self._parameters = feedback, parameters
        self.notes: Notes = ()
        self._shown: set[Note] = set()

    def progress(self, fraction: float) -> None:
        """The library's `Progress` callback."""
        self.feedback.setProgress(max(100 * fraction, self.feedback.progress()))
        self.check_cancel()

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled(tr("Cancelled. Earlier results are unchanged."))

    def say(self, *notes: Note) -> None:
        """Keep notes for the log and the report."""
        self.notes = ranked([*self.notes, *(x.for_parameters(self._parameters) for x in notes)])

    def share(self, result: object) -> None:
        """Give the library's own result to the panel, if that is who asked."""
        if isinstance(self.feedback, Listener):
            self.feedback.result = result

    @contextmanager
    def showing_notes(self) -> Iterator[None]:
        """Show them as a step ends, well or not, so that the most severe can come first."""
        try:
            yield
        finally:
            self.show_notes()

    def show_notes(self) -> None:
        for note in (note for note in self.notes if note not in self._shown):
            (self.feedback.pushWarning if note.is_warning else self.feedback.pushInfo)(note.text)
        self._shown.update(self.notes)
        if isinstance(self.feedback, Listener):
            self.feedback.notes = self.notes
