"""Running an algorithm or a model in a worker thread."""

from qgis import core
from qgis.PyQt.QtCore import QEventLoop

from tests.support.qgis import Feedback


def in_background(algorithm, parameters, project):
    """Run as the dialog does."""
    context, feedback, loop, ended = core.QgsProcessingContext(), Feedback(), QEventLoop(), []
    context.setProject(project)
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda *outcome: (ended.extend(outcome), loop.quit()))
    core.QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert ended[0], feedback.textLog()
    return ended[1]
