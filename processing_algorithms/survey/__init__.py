"""Stations, boundary and tiles."""

from .quotient_analysis import QuotientAnalysis
from .shore_coordinates import ShoreCoordinates
from .survey_boundary import SurveyBoundary
from .tessellate import Tessellate

ALGORITHMS = (SurveyBoundary, Tessellate, ShoreCoordinates, QuotientAnalysis)
