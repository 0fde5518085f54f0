"""Running algorithms in a process whose memory is capped. Linux only."""

import resource
from pathlib import Path

import numpy as np

from tests.support.qgis import points_km
from tests.support.surveys import lattice


def cap_memory(more_bytes):
    """Allow this process so much address space beyond what it has mapped already."""
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + more_bytes,) * 2)


def many_stations(transects, stations):
    """A simulated survey, 1000 km by 400 km, with counts `eggs` and a covariate `celsius`."""
    rng = np.random.default_rng(1)
    xy = lattice(transects, stations, 1000 / transects, 400 / stations)
    xy += rng.normal(0, 20 / stations, xy.shape)
    mean = 10 * np.exp(np.sin(xy[:, 1] / 40) + np.cos(xy[:, 0] / 30))
    eggs = rng.poisson(rng.gamma(2, mean / 2))
    return points_km(xy, eggs=eggs, celsius=rng.normal(16 + xy[:, 1] / 400, 0.3))
