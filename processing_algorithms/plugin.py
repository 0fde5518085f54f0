"""What QGIS loads and unloads. The algorithms are imported only once they are known to run."""

from __future__ import annotations

from contextlib import ExitStack
from html import escape
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsSettings
from qgis.PyQt.QtCore import QLocale

from ..depm_qgis.base.text import set_language, tr
from .batch import mend_report_list
from .requirements import why_not


def _decimal_mark() -> str | None:
    """That of the locale for numbers in QGIS's options, or of the system's if it has one."""
    settings = QgsSettings()
    chosen = settings.value("locale/overrideFlag", False, bool) and settings.value(
        "locale/globalLocale"
    )
    locale = QLocale(chosen) if chosen else QLocale()
    return None if locale.language() == QLocale.Language.C else str(locale.decimalPoint())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self._obstacle: str | None = None
        self._undo = ExitStack()

    def initProcessing(self) -> None:
        if self.provider is not None or self._obstacle:
            return
        locale = QgsApplication.instance().translation() or QgsApplication.locale()
        set_language(locale, _decimal_mark())
        self._obstacle = why_not()
        if self._obstacle:  # `qgis_process` prints what is critical.
            QgsMessageLog.logMessage(self._obstacle, "DEPM", Qgis.MessageLevel.Critical, False)
            return
        from .provider import Provider

        self.provider, registry = Provider(), QgsApplication.processingRegistry()
        registry.addProvider(self.provider)
        self._undo.callback(registry.removeProvider, self.provider)
        self._undo.callback(mend_report_list())

    def initGui(self) -> None:
        self.initProcessing()
        if self._obstacle:
            self._explain(self._obstacle)
            return
        from .menu import Menu
        from .panel.launcher import Launcher

        self.launcher = Launcher(self.iface)
        self._undo.callback(self.launcher.remove)
        self._undo.callback(Menu(self.iface, self.launcher.action).remove)

    def unload(self) -> None:
        self._undo.close()
        self.provider = self._obstacle = None

    def _explain(self, obstacle: str) -> None:
        """In the message bar, whole under “Show more”, and again from the Plugins menu."""

        def show() -> None:
            text, level = escape(obstacle, quote=False), Qgis.MessageLevel.Critical
            self.iface.messageBar().pushMessage("DEPM", text, obstacle, level, 0)

        action = self.iface.pluginMenu().addAction(tr("Why DEPM cannot start"))
        action.triggered.connect(show)
        self._undo.callback(action.deleteLater)
        show()
