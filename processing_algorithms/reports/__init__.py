"""The whole survey, a series of them, and maps for a report."""

from .analyse_series import AnalyseSeries
from .analyse_survey import AnalyseSurvey
from .report_map import ReportMap

ALGORITHMS = (AnalyseSurvey, AnalyseSeries, ReportMap)
