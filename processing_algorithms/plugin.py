"""What QGIS loads and unloads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ..depm_qgis.base.text import set_language
from .provider import Provider

RESOURCES = Path(__file__).parent.parent / "resources"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        set_language(QgsApplication.locale(), RESOURCES / "translations")
        self.provider = Provider()
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
