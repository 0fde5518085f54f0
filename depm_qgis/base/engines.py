"""Optional libraries, imported on use."""

from __future__ import annotations

import importlib
from types import ModuleType

from .errors import EngineError
from .text import tr


def import_engine(module: str, package: str) -> ModuleType:
    """Import `module`, or say how to get the `package` that holds it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EngineError(
            tr(
                "The {package} engine is not installed ({cause}). Choose the built-in engine, or "
                "run `python -m pip install {package}` with the Python of QGIS. Try that with "
                "--dry-run first, since pip may replace the scipy that QGIS came with.",
                package=package,
                cause=error,
            )
        ) from error
