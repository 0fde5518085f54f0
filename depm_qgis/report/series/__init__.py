"""The report of a series of surveys."""

from .figures import totals_figure
from .sections import series_report

__all__ = ["series_report", "totals_figure"]
