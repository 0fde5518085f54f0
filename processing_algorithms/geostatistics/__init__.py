"""Variograms and kriging."""

from ..shared.algorithm import Algorithm

ALGORITHMS: tuple[type[Algorithm], ...] = ()
