"""Writes the ready-made model: `python3 dev.py run python -m tools.model`."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis
from qgis.PyQt.QtCore import QPointF, QSizeF

from .package import ROOT

PATH = ROOT / "resources/models/whole_chain.model3"

_Source = core.QgsProcessingModelChildParameterSource
_Field = core.QgsProcessingParameterField
_COLUMN, _ROW = 240, 110
# In the order of the SPECIES choice of `egg_production`.
_SPECIES = [
    "Anchoveta, northern Chile (12–20 °C)",
    "Anchoveta, centre-south Chile (10–16 °C)",
    "Common sardine, centre-south Chile (10–17 °C)",
]
_HELP = (
    "From stations and adults to a map and the spawning biomass, one algorithm at a time. "
    "Double-click a step to change its options, and save the model under a name of your own. "
    "The field names are preset for the example survey."
)


def build() -> Any:
    model = core.QgsProcessingModelAlgorithm("Whole chain", "DEPM")
    model.setHelpContent({"ALG_DESC": _HELP})
    _add_inputs(model)
    stations, boundary = _given("STATIONS"), {"BOUNDARY": _from("survey_boundary")}
    tows = _given("STAGES", "EFFORT", "TEMPERATURE", "TIME", "SPECIES")
    tables = {"PRODUCTION": _from("egg_production"), "PARAMETERS": _from("adult_parameters")}
    mapped = {"RASTERS": _from("krige"), **stations, **boundary}
    # Each step: its id, its title, its column and row on the canvas, and its inputs.
    steps = [
        ("survey_boundary", "Survey boundary", (1, 0), stations),
        ("krige", "Kriging", (2, 1.5), stations | _given("VALUE") | boundary),
        ("report_map", "Report map", (3, 0), mapped),
        ("egg_production", "Egg production", (2, 3.1), stations | tows | boundary),
        ("adult_parameters", "Adult parameters", (2, 5.2), _given("ADULTS")),
        ("biomass", "Spawning biomass", (3, 4.5), tables),
    ]
    for name, title, (column, row), sources in steps:
        step = core.QgsProcessingModelChildAlgorithm(f"depm:{name}")
        step.setChildId(name)
        step.setDescription(title)
        _put(step, column, row)
        for parameter, source in sources.items():
            step.addParameterSources(parameter, [source])
        step.setModelOutputs(_outputs(name, column, row))
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    model.setOutputGroup("Whole chain")
    drawn = ("survey_boundary", "krige", "biomass", "egg_production", "adult_parameters")
    model.setOutputOrder([f"{step}:OUTPUT" for step in drawn])
    return model


def _add_inputs(model: Any) -> None:
    kinds, stages = Qgis.ProcessingSourceType, [f"stage_{i}" for i in range(1, 12)]
    parameters = [
        core.QgsProcessingParameterFeatureSource("STATIONS", "Stations", [kinds.VectorPoint]),
        _Field("VALUE", "Egg density", "density", "STATIONS"),
        _Field("STAGES", "Eggs by stage", stages, "STATIONS", allowMultiple=True),
        _Field("EFFORT", "Area sampled (m²)", "effort_m2", "STATIONS", optional=True),
        _Field("TEMPERATURE", "Temperature (°C)", "temperature", "STATIONS"),
        _Field("TIME", "Time of the tow", "time", "STATIONS"),
        core.QgsProcessingParameterEnum("SPECIES", "Species", _SPECIES),
        core.QgsProcessingParameterFeatureSource("ADULTS", "Adults", [kinds.Vector]),
    ]
    for i, parameter in enumerate(parameters):
        component = core.QgsProcessingModelParameter(parameter.name())
        _put(component, 0, 0.7 * i)
        model.addModelParameter(parameter, component)
    model.setParameterOrder([parameter.name() for parameter in parameters])


def _outputs(step: str, column: float, row: float) -> dict[str, Any]:
    titles = {
        "survey_boundary": {"OUTPUT": "Survey boundary"},
        "krige": {"OUTPUT": "Kriged density"},
        "report_map": {"OUTPUT": "Map"},
        "egg_production": {"OUTPUT": "Egg production"},
        "adult_parameters": {"OUTPUT": "Adult parameters"},
        "biomass": {"OUTPUT": "Spawning biomass", "REPORT": "Biomass report"},
    }[step]
    outputs = {}
    for i, (name, title) in enumerate(titles.items()):
        outputs[title] = output = core.QgsProcessingModelOutput(title, title)
        output.setChildId(step)
        output.setChildOutputName(name)
        _put(output, column + 0.4, row + 0.7 + 0.4 * i)
    return outputs


def _given(*names: str) -> dict[str, Any]:
    return {name: _Source.fromModelParameter(name) for name in names}


def _from(step: str) -> Any:
    return _Source.fromChildOutput(step, "OUTPUT")


def _put(component: Any, column: float, row: float) -> None:
    component.setPosition(QPointF(110 + _COLUMN * column, 50 + _ROW * row))
    component.setSize(QSizeF(170, 30))


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    if not build().toFile(str(PATH)):
        raise SystemExit(f"Cannot write {PATH}")
