"""In a Spanish QGIS the words change, and nothing that a script relies on."""

import re
from contextlib import contextmanager

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

from depm.depm_qgis.base.text import set_language
from tests.support.cases import algorithm
from tests.support.qgis import points, run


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


def parameter_names():
    algorithms = QgsApplication.processingRegistry().providerById("depm").algorithms()
    return {a.id(): [p.name() for p in a.parameterDefinitions()] for a in algorithms}


def test_words_are_spanish_and_names_are_unchanged(plugin, inputs, tmp_path):
    given, report = inputs.of("tessellate"), tmp_path / "informe.html"
    names, rows = parameter_names(), run("tessellate", **given).rows()
    with spanish_qgis(plugin):
        tessellate = algorithm("tessellate")
        assert tessellate.displayName() == "Polígonos de Voronoi y área de desove"
        assert tessellate.parameterDefinition("STATIONS").description() == "Estaciones"
        with pytest.raises(QgsProcessingException, match="no tiene puntos"):
            run("survey_boundary", STATIONS=points([]))

        assert run("tessellate", **given | {"REPORT": str(report)}).rows() == rows
        page = report.read_text(encoding="utf-8")
        assert 'lang="es"' in page
        assert "Área de desove (km²)" in page
        assert "Spawning area" not in page
        assert re.search(r"\d,\d\d × 10[¹⁹]", page)

        assert parameter_names() == names
        models = algorithm("krige").parameterDefinition("MODEL").options()
    english = algorithm("krige").parameterDefinition("MODEL").options()
    assert models.index("Esférico") == english.index("Spherical")
    assert models.index("Gaussiano") == english.index("Gaussian")
    assert algorithm("tessellate").displayName() == "Tiles and spawning area"
