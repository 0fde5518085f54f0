"""QGIS's list of reports calls each one “Report”, and its batch dialog gives it no timestamp."""

from __future__ import annotations

import inspect
import time
from collections.abc import Callable
from typing import Any

from ..depm_qgis.report.document.titles import title_of


def mend_report_list() -> Callable[[], None]:
    """List our reports by title, and let a batch end without a Python error.

    Returns what puts QGIS back as it was.
    """
    try:
        from processing.core.ProcessingResults import resultsList as results
    except ImportError:
        return lambda: None
    add = results.addResult
    if str(inspect.signature(add)) != "(icon, name, timestamp, result)":
        return lambda: None

    def add_result(icon: Any, name: str, timestamp: Any = None, result: Any = None) -> None:
        add(icon, title_of(str(result)) or name, timestamp or time.localtime(), result)

    results.addResult = add_result
    return lambda: setattr(results, "addResult", add)
