"""The checkout's algorithms in a QGIS without a window, for the tools that describe them."""

from __future__ import annotations

import importlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject

from .package import PLUGIN_NAME, link_as_package


@contextmanager
def loaded() -> Iterator[Any]:
    """The provider, in English, in an empty profile."""
    with loaded_plugin():
        yield QgsApplication.processingRegistry().providerById(PLUGIN_NAME)


@contextmanager
def loaded_plugin() -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as home:
        link_as_package(Path(home))
        sys.path.insert(0, home)
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(Path(home) / "config")
        application = QgsApplication([], True)
        application.initQgis()
        package = importlib.import_module(PLUGIN_NAME)
        plugin = package.classFactory(None)
        plugin.initProcessing()
        package.processing_algorithms.plugin.set_language("en")
        try:
            yield plugin
        finally:
            QgsProject.instance().clear()
            plugin.unload()
            application.exitQgis()
