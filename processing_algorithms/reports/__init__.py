"""The whole survey, and maps for its report."""

from .report_map import ReportMap

ALGORITHMS = (ReportMap,)
