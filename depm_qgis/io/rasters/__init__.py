"""Reading rasters, whichever library opens them: the variable, the date, and values at points."""

from .choice import choose_band, choose_variables, variable_of
from .pixels import Pixels

__all__ = ["Pixels", "choose_band", "choose_variables", "variable_of"]
