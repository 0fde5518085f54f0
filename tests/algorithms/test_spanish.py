"""In a Spanish QGIS the words change, and nothing that a script relies on."""

import re

import pytest
from qgis.core import QgsApplication, QgsProcessingException

from tests.support.cases import algorithm
from tests.support.qgis import points, run
from tests.support.spanish import spanish_qgis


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
