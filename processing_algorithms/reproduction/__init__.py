"""Maturity, spawning season, closures and population feedback."""

from .closure_dates import ClosureDates
from .cumulative_season import CumulativeSeason
from .maturity_ogive import MaturityOgive
from .population_feedback import PopulationFeedback
from .spawning_season import SpawningSeason
from .weekly_indices import WeeklyIndices

ALGORITHMS = (
    MaturityOgive,
    SpawningSeason,
    WeeklyIndices,
    ClosureDates,
    CumulativeSeason,
    PopulationFeedback,
)
