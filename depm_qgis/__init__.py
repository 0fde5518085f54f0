"""The Daily Egg Production Method as a library that takes and returns GeoDataFrames.

>>> import depm_qgis as depm
>>> stations, adults = depm.example()
>>> results = depm.analyse(stations, count="eggs", effort="effort_m2")
>>> results.numbers["TOTAL_KRIGING"]

The names in `__all__` are the public ones. All else may change between releases.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .base.errors import DepmError
from .base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api import Results, analyse, example, read_stations, read_table

__all__ = [
    "DepmError",
    "Results",
    "__version__",
    "analyse",
    "example",
    "read_stations",
    "read_table",
]


def __getattr__(name: str) -> object:
    """Import on use, since the plugin must load in a QGIS that has no geopandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)
