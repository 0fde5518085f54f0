"""QGIS's batch dialog lists each report without the timestamp that its list demands."""

from __future__ import annotations

import inspect
import time
from collections.abc import Callable
from typing import Any


def default_the_timestamp() -> Callable[[], None]:
    """Let a batch end without a Python error. Returns what puts QGIS back as it was."""
    try:
        from processing.core.ProcessingResults import resultsList as results
    except ImportError:
        return lambda: None
    add = results.addResult
    if str(inspect.signature(add)) != "(icon, name, timestamp, result)":
        return lambda: None

    def add_result(icon: Any, name: str, timestamp: Any = None, result: Any = None) -> None:
        add(icon, name, timestamp or time.localtime(), result)

    results.addResult = add_result
    return lambda: setattr(results, "addResult", add)
