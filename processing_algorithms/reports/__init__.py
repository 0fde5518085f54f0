"""The whole survey, and maps for its report."""

from .analyse_survey import AnalyseSurvey
from .report_map import ReportMap

ALGORITHMS = (AnalyseSurvey, ReportMap)
