"""Algorithms that end with work on projects or layouts, which only the main thread may do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .algorithm import Algorithm, Inputs, Log, Outputs, Results, plain_errors, plain_values
from .threads import on_main_thread

LastStep = Callable[[Any, Log], Results]
"""Takes the user's project, or None if there is none, and returns all the outputs.

It stages the remaining files and calls `Outputs.commit`. Until then, nothing has been replaced.
"""


class TwoStepAlgorithm(Algorithm):
    _waiting: tuple[LastStep, Outputs, Log] | None = None

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        """All that a worker thread can do. Returns what is left for the main thread."""
        raise NotImplementedError

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        step = self.first_step(given, out, log)
        log.progress(1.0)
        # QGIS only logs an error of the later step, and `qgis_process` would then end as if all
        # were well. So that step is taken now wherever it can be.
        if on_main_thread():
            return step(given.context.project(), log)
        self._waiting = step, out, log
        return {}

    def conclude(self, values: Results, given: Inputs, out: Outputs) -> dict[str, Any]:
        return plain_values(values)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._waiting is None:
            return {}
        (step, out, log), self._waiting = self._waiting, None
        with log.showing_notes(), plain_errors(), out.staging.guard():
            return plain_values(step(context.project(), log))
