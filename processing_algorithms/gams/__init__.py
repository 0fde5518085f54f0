"""GAM surfaces of egg density."""

from ..shared.algorithm import Algorithm

ALGORITHMS: tuple[type[Algorithm], ...] = ()
