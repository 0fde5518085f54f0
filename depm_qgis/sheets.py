"""The names for reading sheets that the manual teaches."""

from .io.stations.counts import CountOptions
from .io.stations.effort import EffortOptions
from .io.stations.positions import PositionOptions
from .io.stations.reading import ImportOptions
from .io.stations.roles import Roles
from .io.tables.sheet import Sheet, SheetOptions, read_sheet

__all__ = [
    "CountOptions",
    "EffortOptions",
    "ImportOptions",
    "PositionOptions",
    "Roles",
    "Sheet",
    "SheetOptions",
    "read_sheet",
]
