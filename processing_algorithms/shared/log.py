"""Progress, cancelling and notes, as Processing shows them."""

from __future__ import annotations

from qgis.core import QgsProcessingFeedback

from ...depm_qgis.base.errors import Cancelled
from ...depm_qgis.base.notes import Note
from ...depm_qgis.base.text import tr


class Log:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.notes: list[Note] = []

    def progress(self, fraction: float) -> None:
        """The library's `Progress` callback."""
        self.feedback.setProgress(max(100 * fraction, self.feedback.progress()))
        self.check_cancel()

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled(tr("Cancelled. Earlier results are unchanged."))

    def say(self, *notes: Note) -> None:
        """Show each note once, and keep it for the report."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                (self.feedback.pushWarning if note.is_warning else self.feedback.pushInfo)(
                    note.text
                )
