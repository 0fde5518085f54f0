"""The ready-made model, in the user's language."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

from ..depm_qgis.base.errors import InputError
from ..depm_qgis.base.text import tr
from .framework.resources import MODEL


def read_model() -> Any:
    """Its source path stays unset, so that saving asks for a place outside the plugin."""
    model = QgsProcessingModelAlgorithm()
    if not model.fromFile(str(MODEL)):
        raise InputError(tr("Cannot open “{path}”. Install the plugin again.", path=MODEL))
    help = tr(
        "From stations and adults to a map and the spawning biomass, one algorithm at a time. "
        "Double-click a step to change its options, and save the model under a name of your own. "
        "The field names are preset for the example survey."
    )
    model.setName(tr("Whole chain"))
    model.setOutputGroup(model.name())
    model.setHelpContent({"ALG_DESC": help})
    for name in model.childAlgorithms():
        _take_labels(model, model.childAlgorithm(name))
    model.updateDestinationParameters()
    return model


def _take_labels(model: Any, step: Any) -> None:
    """A step, its inputs and its outputs get the words of its algorithm, which are translated."""
    algorithm = step.algorithm()
    step.setDescription(algorithm.displayName())
    for name, (source, *_) in step.parameterSources().items():
        if source.parameterName():
            ours = model.parameterDefinition(source.parameterName())
            theirs = algorithm.parameterDefinition(name)
            ours.setDescription(theirs.description())
            ours.setHelp(theirs.help())
            if theirs.type() == "enum":
                ours.setOptions(theirs.options())
    outputs = {}
    for output in step.modelOutputs().values():
        title = algorithm.parameterDefinition(output.childOutputName()).description()
        output.setName(title)
        output.setDescription(title)
        outputs[title] = output
    step.setModelOutputs(outputs)
