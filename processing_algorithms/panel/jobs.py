"""The panel's work, as tasks of QGIS that can be cancelled."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis import core
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...depm_qgis.base.errors import DepmError
from ...depm_qgis.base.progress import Progress
from ...depm_qgis.base.text import tr
from ..framework.inputs import Inputs
from ..framework.log import Listener, Log
from ..framework.recognition import recognise_fields

Parameters = dict[str, Any]


@dataclass(eq=False)
class _Job:
    """It keeps its `context` alive, which the task does not."""

    key: str
    title: str
    feedback: Listener
    context: Any = None
    task: Any = None


class Jobs(QObject):
    """A job replaces an earlier one of the same key, whose result is then never heard of."""

    changed = pyqtSignal()
    stopped = pyqtSignal(str, str)
    """The key of a job that failed or was cancelled, and why."""

    def __init__(self, project: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        self._wanted: dict[str, _Job] = {}
        self._alive: set[_Job] = set()

    def __contains__(self, key: str) -> bool:
        return key in self._wanted

    @property
    def are_idle(self) -> bool:
        return not self._alive

    @property
    def status(self) -> tuple[str, float] | None:
        """The title and the percentage of the oldest job that has a title."""
        return next(
            ((x.title, x.feedback.progress()) for x in self._wanted.values() if x.title), None
        )

    def run(
        self, key: str, name: str, parameters: Parameters, done: Callable[[Any, Listener], None]
    ) -> None:
        """Run an algorithm as its dialog would, history and all. `done` takes its outputs."""
        algorithm = algorithm_named(name)
        job = self._new(key, algorithm.displayName())
        is_valid, why_not = algorithm.checkParameterValues(parameters, job.context)
        if not is_valid:
            self.stopped.emit(key, why_not)
            return
        finish_entry = _enter_in_history(algorithm, parameters, job.context)

        def executed(has_run: bool, results: Parameters) -> None:
            finish_entry(results, job.feedback.htmlLog())
            self._end(job, has_run, lambda: done(results, job.feedback))

        flags = core.QgsTask.Flag.CanCancel | core.QgsTask.Flag.Silent
        job.task = core.QgsProcessingAlgRunnerTask(
            algorithm, parameters, job.context, job.feedback, flags
        )
        job.task.executed.connect(executed)
        self._start(job)

    def study(
        self,
        key: str,
        title: str,
        name: str,
        parameters: Parameters,
        work: Callable[[Inputs], Any],
        done: Callable[[Any], None],
    ) -> None:
        """Give `work` the inputs that the named algorithm would read from these parameters."""
        algorithm, job = algorithm_named(name), self._new(key, title)
        algorithm.prepareAlgorithm(parameters, job.context, job.feedback)
        given = Inputs(algorithm, parameters, job.context, Log(job.feedback))

        def recognise_and_work() -> Any:
            recognise_fields(given)
            return work(given)

        self._call(job, recognise_and_work, done)

    def compute(
        self, key: str, title: str, work: Callable[[Progress], Any], done: Callable[[Any], None]
    ) -> None:
        """Call the library on what has been read already."""
        job = self._new(key, title)
        self._call(job, lambda: work(Log(job.feedback).progress), done)

    def cancel(self) -> None:
        for job in list(self._wanted.values()):
            job.feedback.cancel()

    def drop(self, *keys: str) -> None:
        """Stop these jobs, or all, without a word."""
        for key in keys or list(self._wanted):
            if job := self._wanted.pop(key, None):
                job.feedback.cancel()
        self.changed.emit()

    def close(self) -> None:
        """Wait for the workers, whose code is about to be unloaded."""
        self.drop()
        for job in list(self._alive):
            if job in self._alive:
                job.task.waitForFinished(0)

    def _new(self, key: str, title: str) -> _Job:
        self.drop(key)
        job = _Job(key, title, Listener(), core.QgsProcessingContext())
        job.context.setProject(self._project)
        if title:
            job.feedback.progressChanged.connect(self.changed)
        return job

    def _call(self, job: _Job, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        job.task = _Call(job, work, lambda has_run, x: self._end(job, has_run, lambda: done(x)))
        self._start(job)

    def _start(self, job: _Job) -> None:
        self._wanted[job.key] = job
        self._alive.add(job)
        core.QgsApplication.taskManager().addTask(job.task)
        self.changed.emit()

    def _end(self, job: _Job, has_run: bool, done: Callable[[], None]) -> None:
        self._alive.discard(job)
        job.task = None
        if self._wanted.get(job.key) is not job:
            return
        del self._wanted[job.key]
        try:
            if has_run and not job.feedback.errors:
                done()
            elif job.feedback.isCanceled():
                self.stopped.emit(job.key, tr("Cancelled. Earlier results are unchanged."))
            else:
                self.stopped.emit(job.key, " ".join(job.feedback.errors).strip())
        except DepmError as error:
            self.stopped.emit(job.key, str(error))
        self.changed.emit()


class _Call(core.QgsTask):
    def __init__(
        self, job: _Job, work: Callable[[], Any], end: Callable[[bool, Any], None]
    ) -> None:
        flag = core.QgsTask.Flag
        flags = flag.CanCancel | flag.CancelWithoutPrompt | flag.Silent | flag.Hidden
        super().__init__(job.title, flags)
        self._feedback, self._work, self._end, self._result = job.feedback, work, end, None

    def run(self) -> bool:
        try:
            self._result = self._work()
        except DepmError as error:
            self._feedback.reportError(str(error))
        except Exception:  # A bug, which must reach the user all the same.
            self._feedback.reportError(traceback.format_exc())
        return not self._feedback.isCanceled()

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def finished(self, result: bool) -> None:
        self._end(result, self._result)
        del self._work, self._end, self._result  # Their layers must go on the main thread.


def algorithm_named(name: str) -> Any:
    return core.QgsApplication.processingRegistry().createAlgorithmById(f"depm:{name}")


def _enter_in_history(
    algorithm: Any, parameters: Parameters, context: Any
) -> Callable[[Parameters, str], None]:
    """Returns what adds the results and the log to the entry."""
    history = QgsGui.historyProviderRegistry()
    entry = {
        "algorithm_id": algorithm.id(),
        "parameters": algorithm.asMap(parameters, context),
        "python_command": algorithm.asPythonCommand(parameters, context),
    }
    command, has_command = algorithm.asQgisProcessCommand(parameters, context)
    entry |= {"process_command": command} if has_command else {}
    number = history.addEntry("processing", entry)[0]
    return lambda results, log: history.updateEntry(
        number, {**entry, "results": results, "log": log}
    )
