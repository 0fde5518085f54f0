"""Starts a real QGIS with an empty profile, and loads the checkout as the plugin `depm`."""

import atexit
import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject

from tests.support.cases import Inputs
from tools.package import link_as_package

_HOME = Path(tempfile.mkdtemp(prefix="depm-tests-"))
atexit.register(shutil.rmtree, _HOME, ignore_errors=True)
link_as_package(_HOME)
sys.path.insert(0, str(_HOME))


def _keep_notes(log_class):
    """Leave a run's notes on its feedback, which QGIS gives only their text."""
    show = log_class.show_notes

    def show_and_keep(log):
        show(log)
        log.feedback.notes = log.notes or getattr(log.feedback, "notes", ())

    log_class.show_notes = show_and_keep


@pytest.fixture(scope="session", autouse=True)
def plugin():
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(_HOME / "config")
    application = QgsApplication([], True)
    application.initQgis()
    from processing.core.Processing import Processing

    import depm

    Processing.initialize()
    plugin = depm.classFactory(None)
    plugin.initProcessing()
    depm.processing_algorithms.plugin.set_language("en")
    _keep_notes(depm.processing_algorithms.framework.log.Log)
    yield plugin
    QgsProject.instance().clear()
    plugin.unload()
    gc.collect()  # A layer that outlives QGIS crashes Python at its exit.
    application.exitQgis()


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """The files for the cases of tests/support/cases.py."""
    return Inputs(tmp_path_factory.mktemp("datos del año "))
