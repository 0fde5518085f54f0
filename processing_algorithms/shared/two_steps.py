"""Algorithms that end with work on projects or layouts, which only the main thread may do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ...depm_qgis.base.errors import DepmError
from .algorithm import Algorithm, Inputs, Log, Outputs, Results, plain_values
from .threads import on_main_thread

LastStep = Callable[[Any, Log], Results]
"""Takes the user's project, or None if there is none, and returns all the outputs."""


class TwoStepAlgorithm(Algorithm):
    _last_step: LastStep | None = None

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        """All that a worker thread can do. Returns what is left for the main thread."""
        raise NotImplementedError

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        self._last_step = self.first_step(given, out, log)
        return {}

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        # QGIS only logs an error of the later step, and `qgis_process` would then end as if all
        # were well. So that step is taken now wherever it can be.
        if on_main_thread():
            results.update(self.postProcessAlgorithm(context, feedback))
        return results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        step, self._last_step = self._last_step, None
        if step is None:
            return {}
        try:
            return plain_values(step(context.project(), Log(feedback or QgsProcessingFeedback())))
        except DepmError as error:
            raise QgsProcessingException(str(error)) from None
