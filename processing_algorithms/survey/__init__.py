"""Stations, boundary and tiles."""

from .survey_boundary import SurveyBoundary

ALGORITHMS = (SurveyBoundary,)
