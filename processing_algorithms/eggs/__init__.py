"""Egg ageing and daily egg production."""

from ..shared.algorithm import Algorithm
from .interval_production import IntervalProduction

ALGORITHMS: tuple[type[Algorithm], ...] = (IntervalProduction,)
