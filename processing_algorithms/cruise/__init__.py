"""Planning the next survey."""

from ..shared.algorithm import Algorithm

ALGORITHMS: tuple[type[Algorithm], ...] = ()
