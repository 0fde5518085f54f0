"""Station sheets and other tables, as people keep them."""

from .counts import CountOptions
from .effort import EffortOptions
from .positions import PositionOptions
from .roles import Roles
from .sheet import Sheet, SheetOptions, read_sheet
from .stations import ImportOptions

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
