"""The `depm` provider of the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..depm_qgis.base.version import VERSION
from . import biomass, cruise, eggs, gams, geostatistics, reports, reproduction, survey
from .framework.resources import ICON

_GROUPS = (reports, survey, geostatistics, gams, eggs, biomass, cruise, reproduction)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "depm"

    def name(self) -> str:
        return "DEPM"

    def longName(self) -> str:
        return "DEPM for QGIS"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def versionInfo(self) -> str:
        return VERSION

    def loadAlgorithms(self) -> None:
        for group in _GROUPS:
            for algorithm in group.ALGORITHMS:
                self.addAlgorithm(algorithm())
