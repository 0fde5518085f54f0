"""The whole survey, and maps for its report."""

from ..shared.algorithm import Algorithm

ALGORITHMS: tuple[type[Algorithm], ...] = ()
