"""Declaring an algorithm's parameters and outputs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

from qgis import core
from qgis.core import Qgis

from ...depm_qgis.base.text import tr

Shape = Literal["point", "line", "polygon", "table"]
Role = Literal[
    "count", "first_stage", "stages", "effort", "density", "temperature", "depth", "time"
]
_SOURCE_TYPES = {
    "point": Qgis.ProcessingSourceType.VectorPoint,
    "line": Qgis.ProcessingSourceType.VectorLine,
    "polygon": Qgis.ProcessingSourceType.VectorPolygon,
    "table": Qgis.ProcessingSourceType.Vector,
}


def is_raster(parameter: Any) -> bool:
    """Whether the parameter takes one raster or several."""
    return parameter.type() in ("raster", "multilayer")


def label_of(algorithm: Any, name: str) -> str:
    """The parameter as messages name it, for those in the dialog and those in a script."""
    return f"“{algorithm.parameterDefinition(name).description()}” ({name})"


class Form:
    """Each method takes the parameter's name, its translated label and its translated help."""

    def __init__(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        self._algorithm = algorithm
        self._advanced = False

    @contextmanager
    def advanced(self) -> Iterator[None]:
        """What is declared in this block goes under "Advanced parameters"."""
        outer, self._advanced = self._advanced, True
        yield
        self._advanced = outer

    def add(self, parameter: Any, help: str) -> None:
        """Any Processing parameter, for the kinds that have no method here."""
        parameter.setHelp(help)
        if self._advanced:
            parameter.setFlags(parameter.flags() | Qgis.ProcessingParameterFlag.Advanced)
        self._algorithm.addParameter(parameter)
        if is_raster(parameter):
            with self.advanced():
                self._variable_and_date(parameter.name(), parameter.description())

    def _variable_and_date(self, name: str, raster: str) -> None:
        help = tr(
            "Which to read, where a file such as NetCDF holds several. For a list of rasters, "
            "name as many as you need, with commas between them."
        )
        label = tr("{raster}: variable", raster=raster)
        self.text(f"{name}_VARIABLE", label, help, optional=True)
        help = tr("Which to read, where a file holds several: 2025-08-31, or 2025-08-31 12:00 UTC.")
        self.text(f"{name}_DATE", tr("{raster}: date", raster=raster), help, optional=True)

    def layer(
        self, name: str, label: str, help: str, shape: Shape, *, optional: bool = False
    ) -> None:
        types = [_SOURCE_TYPES[shape]]
        self.add(core.QgsProcessingParameterFeatureSource(name, label, types, None, optional), help)

    def field(
        self,
        name: str,
        label: str,
        help: str,
        *,
        of: str = "STATIONS",
        optional: bool = False,
        several: bool = False,
        default: str | None = None,
        role: Role | None = None,
    ) -> None:
        """A field of any type, since numbers often come as text.

        One with a `role` may always be left empty, for the column that the layer remembers.
        """
        parameter = core.QgsProcessingParameterField(
            name, label, default, of, allowMultiple=several, optional=optional or bool(role)
        )
        if role:
            parameter.setMetadata({"role": role, "needed": not optional})
            help += " " + tr("Left empty, the recognised column is used, and the log says which.")
        elif not (optional or several or default):
            parameter.setGuiDefaultValueOverride("")  # Or the dialog would choose the first.
        self.add(parameter, help)

    def number(
        self,
        name: str,
        label: str,
        help: str,
        default: float | None = None,
        *,
        low: float | None = None,
        high: float | None = None,
        whole: bool = False,
        required: bool = False,
    ) -> None:
        """Without a default it may be left out, and then reads as None."""
        kinds = Qgis.ProcessingNumberParameterType
        optional = default is None and not required
        parameter = core.QgsProcessingParameterNumber(
            name, label, kinds.Integer if whole else kinds.Double, default, optional
        )
        if low is not None:
            parameter.setMinimum(low)
        if high is not None:
            parameter.setMaximum(high)
        self.add(parameter, help)

    def choice(
        self,
        name: str,
        label: str,
        help: str,
        options: Mapping[str, str],
        *,
        optional: bool = False,
    ) -> None:
        """`options` maps the library's names to labels. Scripts hold positions: only append.

        The first option is the default; an optional choice has none.
        """
        parameter = core.QgsProcessingParameterEnum(
            name, label, list(options.values()), False, None if optional else 0, optional
        )
        parameter.setMetadata({"names": list(options)})
        self.add(parameter, help)

    def switch(self, name: str, label: str, help: str, default: bool = False) -> None:
        self.add(core.QgsProcessingParameterBoolean(name, label, default), help)

    def text(
        self,
        name: str,
        label: str,
        help: str,
        default: str | None = None,
        *,
        optional: bool = False,
    ) -> None:
        self.add(core.QgsProcessingParameterString(name, label, default, False, optional), help)

    def point(self, name: str, label: str, help: str, *, optional: bool = False) -> None:
        self.add(core.QgsProcessingParameterPoint(name, label, None, optional), help)

    def file(self, name: str, label: str, help: str, kinds: str, *, optional: bool = False) -> None:
        """`kinds` is a Qt file filter, such as `JSON (*.json)`."""
        self.add(
            core.QgsProcessingParameterFile(name, label, optional=optional, fileFilter=kinds), help
        )

    def seed(self) -> None:
        help = tr("The same seed gives the same result.")
        self.number("SEED", tr("Random seed"), help, 1, low=0, whole=True)

    def layer_output(
        self, name: str, label: str, help: str, shape: Shape, *, by_default: bool = True
    ) -> None:
        """Like every output it may be skipped, for those who only want the numbers."""
        parameter = core.QgsProcessingParameterFeatureSink(
            name, label, _SOURCE_TYPES[shape], None, True, by_default
        )
        self.add(parameter, help)

    def raster_output(self, name: str, label: str, help: str, *, by_default: bool = True) -> None:
        parameter = core.QgsProcessingParameterRasterDestination(
            name, label, None, True, by_default
        )
        self.add(parameter, help)

    def file_output(
        self, name: str, label: str, help: str, kinds: str, *, by_default: bool = True
    ) -> None:
        parameter = core.QgsProcessingParameterFileDestination(
            name, label, kinds, None, True, by_default
        )
        self.add(parameter, help)

    def report(self) -> None:
        help = tr("Results, warnings, figures and methods, in one file that opens offline.")
        self.file_output("REPORT", tr("Report"), help, "HTML (*.html)")

    def number_outputs(self, **labels: str) -> None:
        for name, label in labels.items():
            self._algorithm.addOutput(core.QgsProcessingOutputNumber(name, label))

    def text_outputs(self, **labels: str) -> None:
        for name, label in labels.items():
            self._algorithm.addOutput(core.QgsProcessingOutputString(name, label))
