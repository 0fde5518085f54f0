"""Egg ageing and daily egg production."""

from ..shared.algorithm import Algorithm

ALGORITHMS: tuple[type[Algorithm], ...] = ()
