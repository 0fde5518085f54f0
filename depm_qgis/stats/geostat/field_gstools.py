"""Fields from GSTools: sums of random waves, whose covariance is right on average."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.engines import import_engine
from ...base.progress import Progress, blocks, part, silent
from .field import Fields, Shape
from .gstools_engine import covariance_model
from .model import Variogram

_CELLS_AT_ONCE = 5000


@dataclass(frozen=True, eq=False)
class GstoolsFields(Fields):
    """Its default generator, the randomisation method with 1,000 waves (Heße et al. 2014)."""

    variogram: Variogram
    shape: Shape
    cell_km: float
    progress: Progress = silent

    def __post_init__(self) -> None:
        covariance_model(self.variogram)  # Fails now, and not after long work, if it is missing.

    def stream(self, rng: np.random.Generator) -> Iterator[Floats]:
        gstools = import_engine("gstools", "gstools")
        model = covariance_model(replace(self.variogram, nugget=0.0, partial_sill=1.0))
        south, east = (self.cell_km * index.ravel() for index in np.indices(self.shape))
        while True:
            waves = gstools.SRF(model, seed=int(rng.integers(2**31)))
            # The same waves in every block, so that a long run can be cancelled between them.
            cells = blocks(len(east), _CELLS_AT_ONCE, part(self.progress, 0, 0))
            field = np.concatenate([waves((east[c], -south[c]), store=False) for c in cells])
            noise = math.sqrt(self.variogram.nugget) * rng.standard_normal(self.shape)
            yield math.sqrt(self.variogram.partial_sill) * field.reshape(self.shape) + noise
