"""Surveying a few fields at a time with every design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, tracked
from .egg_fields import EggFields
from .estimators import ESTIMATORS
from .sampling import Sampling, SimulatedCruise

_MOST_FIELDS, _MOST_CELLS = 32, 8_000_000


@dataclass(frozen=True, eq=False)
class Surveys:
    """What became of some fields, which all belong to the batch of one start.

    `truth` is each field's mean. All else is of the fields with eggs: `results` has, by name, a
    row for each design as sailed from that start, and `errors` the sums of the relative error,
    its square and the squared error, by design, estimator and start.
    """

    batch: int
    truth: Floats
    results: dict[str, Floats]
    errors: Floats


@dataclass(frozen=True, eq=False)
class Experiment:
    """`cruises` has a row of designs for each start.

    Errors are taken from every start on every field, because a rare, huge catch would otherwise
    decide which design looks best. All else is dearer, and comes from the batch's own start.
    """

    fields: EggFields
    cruises: Sequence[Sequence[SimulatedCruise]]
    sampling: Sampling
    seed: Sequence[int]

    def jobs(self, replicates: int) -> list[tuple[int, int, int]]:
        """The batch, first field and number of fields of each. Neither depends on the designs."""
        size = min(_MOST_FIELDS, 2 * max(_MOST_CELLS // self.fields.grid.inside.size // 2, 1))
        batches = np.array_split(np.arange(replicates), len(self.cruises))
        return [
            (batch, int(fields[first]), len(fields[first : first + size]))
            for batch, fields in enumerate(batches)
            for first in range(0, len(fields), size)
        ]

    @cached_property
    def _sampled(self) -> Integers:
        return np.unique(np.concatenate([c.cells for row in self.cruises for c in row]))

    def run(self, job: tuple[int, int, int], progress: Progress) -> Surveys:
        batch, first, count = job
        # Apart, so that neither the designs nor their counts change the fields.
        of_fields, of_tows = (np.random.default_rng([*self.seed, use, first]) for use in (3, 4))
        density, every_truth = self.fields.sample(count, of_fields, progress)
        truth = every_truth[every_truth > 0]
        density = np.ascontiguousarray(density[every_truth > 0].T)
        if self.sampling.net_m2:
            density[self._sampled] = self.sampling.counted(density[self._sampled], of_tows)
        starts, designs = len(self.cruises), len(self.cruises[0])
        means, rows = np.empty((designs, len(ESTIMATORS), starts, len(truth))), []
        for start in tracked(range(starts), progress):
            for design, cruise in enumerate(self.cruises[start]):
                values, made = cruise.catches(density)
                means[design, :, start] = cruise.estimators.means(values, made)
                if start == batch:
                    low, high = cruise.estimators.limits(values, made)
                    costs = [
                        cruise.cost(x) for x in ([None] * len(truth) if made is None else made)
                    ]
                    row = dict(
                        zip(("stations", "ship_days"), np.reshape(costs, (-1, 2)).T, strict=True)
                    )
                    rows.append(
                        row
                        | {
                            "means": means[design, :, start],
                            "covered": (low <= truth) & (truth <= high),
                        }
                    )
        error = means - truth
        errors = np.sum([error / truth, (error / truth) ** 2, error**2], axis=-1)
        results = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return Surveys(batch, every_truth, results, errors)
