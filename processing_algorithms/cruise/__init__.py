"""Cruise design."""

from .likelihood_geostatistics import LikelihoodGeostatistics
from .minimum_stations import MinimumStations
from .plan_transects import PlanTransects
from .replan_survey import ReplanSurvey
from .simulate_designs import SimulateDesigns
from .simulate_field import SimulateField

ALGORITHMS = (
    MinimumStations,
    LikelihoodGeostatistics,
    SimulateField,
    SimulateDesigns,
    PlanTransects,
    ReplanSurvey,
)
