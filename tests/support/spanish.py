"""A QGIS in Spanish."""

from contextlib import contextmanager

import pytest
from qgis.core import QgsSettings

from depm.depm_qgis.base.text import set_language


@contextmanager
def spanish_qgis(plugin):
    """The plugin as it loads once Spanish is chosen in QGIS's options."""
    settings = QgsSettings()
    chosen = {
        "locale/overrideFlag": True,
        "locale/userLocale": "es_CL",
        "locale/globalLocale": "es_CL",
    }
    try:
        for key, value in chosen.items():
            settings.setValue(key, value)
        plugin.unload()
        plugin.initProcessing()
        yield
    finally:
        for key in chosen:
            settings.remove(key)
        plugin.unload()
        set_language("en")
        with pytest.MonkeyPatch.context() as patch:  # The machine's own locale may be Spanish.
            patch.setattr("depm.processing_algorithms.plugin.set_language", lambda *_: None)
            plugin.initProcessing()
