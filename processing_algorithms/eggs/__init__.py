"""Egg ageing and daily egg production."""

from ..framework.algorithm import Algorithm
from .age_eggs import AgeEggs
from .annual_production import AnnualProduction
from .cohort_production import CohortProduction
from .compare_production_gams import CompareProductionGams
from .egg_production import EggProduction
from .fit_incubation import FitIncubation
from .gam_production import GamProduction
from .half_day_totals import HalfDayTotals
from .interval_production import IntervalProduction
from .model_production import ModelProduction
from .spawning_peak import SpawningPeak
from .stage_production import StageProduction

ALGORITHMS: tuple[type[Algorithm], ...] = (
    FitIncubation,
    SpawningPeak,
    AgeEggs,
    EggProduction,
    CohortProduction,
    GamProduction,
    ModelProduction,
    CompareProductionGams,
    StageProduction,
    AnnualProduction,
    HalfDayTotals,
    IntervalProduction,
)
