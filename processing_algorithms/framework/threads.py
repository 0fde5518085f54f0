"""What must happen on QGIS's main thread.

QGIS keeps one copy of each CRS, which belongs to the thread that first asked for it. When a worker
thread ends, half a minute after its run, its copies silently stop transforming, and any raster or
map that still holds one is drawn in the wrong place. Our frames are always new to QGIS, so the
main thread must be the first to ask for those that it will use.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QThread

from ...depm_qgis.survey.frame import Frame


def on_main_thread() -> bool:
    return bool(QThread.currentThread() == QgsApplication.instance().thread())


def crs_of(frame: Frame) -> Any:
    """The frame, in metres. A worker spells it differently, and so gets a copy of its own."""
    return QgsCoordinateReferenceSystem.fromProj(
        frame.proj + ("" if on_main_thread() else " +x_0=0")
    )
