"""Each estimator's own report, and its chapter in that of the whole survey."""

from . import gam, kriging, spatial_model, tiles  # Each registers its chapter.
from .chapter import Chapter, chapter

__all__ = ["Chapter", "chapter", "gam", "kriging", "spatial_model", "tiles"]
