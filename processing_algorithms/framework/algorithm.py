"""The base of every algorithm."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...depm_qgis.base.errors import DepmError
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.storage.files import Staging
from ..manual.site import help_url
from .form import Form
from .inputs import Inputs, with_numbered_choices
from .log import Log
from .outputs import Outputs
from .recognition import recognise_fields
from .resources import ICON
from .snapshots import take_snapshots, with_openable_rasters

Results = Mapping[str, "float | str | None"]


def _group_titles() -> dict[str, str]:
    """The toolbox sorts groups by title, so a number puts them in the order of the work."""
    return {
        "reports": tr("0 Whole survey and report maps"),
        "survey": tr("1 Stations, boundary and tiles"),
        "geostatistics": tr("2 Variograms and kriging"),
        "gams": tr("3 GAMs and the spatial model"),
        "eggs": tr("4 Egg ageing and production"),
        "biomass": tr("5 Adults and biomass"),
        "cruise": tr("6 Cruise design"),
        "reproduction": tr("7 Reproduction and management"),
    }


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm takes its id from its file's name, and its group from its folder's."""

    def displayName(self) -> str:
        raise NotImplementedError

    def explanation(self) -> str:
        """The help beside the dialog: plain text, with an empty line between paragraphs."""
        raise NotImplementedError

    def declare(self, form: Form) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        """Read, call the library, write. Returns the outputs that are plain values."""
        raise NotImplementedError

    def name(self) -> str:
        return self.__module__.split(".")[-1]

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def group(self) -> str:
        return _group_titles()[self.groupId()]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def shortDescription(self) -> str:
        return self.explanation().split("\n\n")[0]

    def shortHelpString(self) -> str:
        paragraphs = self.explanation().split("\n\n")
        return "".join(f"<p>{escape(text, quote=False)}</p>" for text in paragraphs)

    def helpUrl(self) -> str:
        return help_url(self.name())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.declare(Form(self))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        parameters = with_openable_rasters(self, with_numbered_choices(self, parameters))
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self.snapshots = take_snapshots(self, parameters, context)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        names = {definition.name() for definition in self.parameterDefinitions()}
        log = Log(feedback or QgsProcessingFeedback(), names)
        given = Inputs(self, parameters, context, log)
        out = Outputs(given, Staging())
        with log.showing_notes(), plain_errors(), out.staging.guard():
            recognise_fields(given)
            return self.conclude(self.compute(given, out, log), given, out)

    def conclude(self, values: Results, given: Inputs, out: Outputs) -> dict[str, Any]:
        """Put the results in place, and give every output."""
        given.log.progress(1.0)  # The last chance to cancel, before anything is replaced.
        return {**plain_values(values), **out.commit(given.context.project())}


@contextmanager
def plain_errors() -> Iterator[None]:
    """Have QGIS show our errors as messages, without a traceback."""
    try:
        yield
    except DepmError as error:
        raise QgsProcessingException(str(error)) from None
    except MemoryError:
        advice = tr("Out of memory. Use larger cells, fewer stations or fewer replicates.")
        raise QgsProcessingException(advice) from None


def plain_values(values: Results) -> dict[str, Any]:
    return {name: _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    """Qt knows no numpy scalars, and the JSON of `qgis_process` no NaN."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
