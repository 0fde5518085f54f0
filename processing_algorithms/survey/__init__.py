"""Stations, boundary and tiles."""

from .check_survey import CheckSurvey
from .import_stations import ImportStations
from .import_table import ImportTable
from .quotient_analysis import QuotientAnalysis
from .shore_coordinates import ShoreCoordinates
from .survey_boundary import SurveyBoundary
from .survey_coverage import SurveyCoverage
from .tessellate import Tessellate

ALGORITHMS = (
    ImportStations,
    ImportTable,
    CheckSurvey,
    SurveyBoundary,
    Tessellate,
    SurveyCoverage,
    ShoreCoordinates,
    QuotientAnalysis,
)
