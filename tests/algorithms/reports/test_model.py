import json
from pathlib import Path

import pytest
from qgis import core

from depm.depm_qgis.base.text import set_language
from depm.processing_algorithms.example import load_example
from depm.processing_algorithms.framework.resources import MODEL
from depm.processing_algorithms.whole_chain import read_model
from tests.support.data import ROOT
from tests.support.qgis import TEMPORARY
from tests.support.tasks import in_background
from tools import model as generator


@pytest.fixture
def model():
    model = core.QgsProcessingModelAlgorithm()
    assert model.fromFile(str(MODEL))
    return model


def test_the_shipped_model_is_the_generators(model, tmp_path):
    fresh = core.QgsProcessingModelAlgorithm()
    assert generator.build().toFile(str(tmp_path / "fresh.model3"))
    assert fresh.fromFile(str(tmp_path / "fresh.model3"))
    assert model.toVariant() == fresh.toVariant()
    assert model.validate() == (True, [])


def test_its_species_are_those_of_the_algorithm(model):
    algorithm = model.childAlgorithm("egg_production").algorithm()
    ours, theirs = (x.parameterDefinition("SPECIES").options() for x in (model, algorithm))
    assert ours == theirs


def test_it_opens_in_the_users_language():
    set_language("es")
    try:
        model = read_model()
        step = model.childAlgorithm("krige")
        title = step.algorithm().displayName()
    finally:
        set_language("en")
    assert (model.name(), step.description()) == ("Cadena completa", title)
    assert title != step.algorithm().displayName()
    assert len(model.destinationParameterDefinitions()) == 7


def test_it_takes_the_example_to_a_map_and_a_biomass(tmp_path, project):
    model = read_model()
    stations = load_example(project, tmp_path)
    outputs = {output.name(): TEMPORARY for output in model.destinationParameterDefinitions()}
    adults = project.mapLayersByName("Example adults")[0]
    inputs = {"STATIONS": stations.id(), "ADULTS": adults.id(), "SPECIES": 0}
    preset = {x.name(): x.defaultValue() for x in model.parameterDefinitions()}
    results = in_background(model, {**preset, **inputs, **outputs}, project)
    steps = results["CHILD_RESULTS"]
    truth = json.loads((ROOT / "depm_qgis/data/examples/anchoveta/truth.json").read_text())
    for step, name, known in (
        ("krige", "TOTAL", "TOTAL_KRIGING"),
        ("biomass", "BIOMASS_T", "BIOMASS_T"),
    ):
        assert steps[step][name] == pytest.approx(truth[known], rel=3 * steps[step]["CV"])
    assert Path(steps["report_map"]["OUTPUT"]).read_bytes().startswith(b"%PDF")
    assert project.layoutManager().layoutByName(steps["report_map"]["LAYOUT"])
    # QGIS loads a result only if no layer of the project has its file.
    assert steps["krige"]["OUTPUT"] not in {x.source() for x in project.mapLayers().values()}
