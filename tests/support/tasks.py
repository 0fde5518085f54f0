"""Running an algorithm or a model in a worker thread."""

from dataclasses import dataclass, field

from qgis import core
from qgis.PyQt.QtCore import QEventLoop

from tests.support.qgis import Feedback


@dataclass(eq=False)
class Job:
    """A run as the dialog makes it. It has `results` once it has ended well."""

    algorithm: core.QgsProcessingAlgorithm
    parameters: dict
    feedback: Feedback = field(default_factory=Feedback)
    context: core.QgsProcessingContext = field(default_factory=core.QgsProcessingContext)
    results: dict | None = None


def at_once(jobs, project):
    """Start every job in a thread of its own, and wait for all."""
    loop, waiting = QEventLoop(), list(jobs)
    threads = core.QgsApplication.taskManager().threadPool()
    threads.setMaxThreadCount(max(threads.maxThreadCount(), len(jobs)))

    def end(job, succeeded, results):
        job.results = results if succeeded else None
        waiting.remove(job)
        if not waiting:
            loop.quit()

    for job in jobs:
        job.context.setProject(project)
        task = core.QgsProcessingAlgRunnerTask(
            job.algorithm, job.parameters, job.context, job.feedback
        )
        task.executed.connect(lambda *outcome, job=job: end(job, *outcome))
        core.QgsApplication.taskManager().addTask(task)
    loop.exec()


def in_background(algorithm, parameters, project):
    """The results of one job, which must end well."""
    job = Job(algorithm, parameters)
    at_once([job], project)
    assert job.results is not None, job.feedback.textLog()
    return job.results
