"""Surveying a few fields at a time with every design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.progress import Progress, tracked
from ..planning.layout import random_starts
from .egg_fields import EggFields
from .production import Spawning
from .sampling import Sampling, SimulatedCruise

_MOST_FIELDS, _MOST_CELLS = 32, 8_000_000


@dataclass(frozen=True, eq=False)
class Scenario:
    """The eggs of one kind of year. `group` names the survey of a series that they are like."""

    fields: EggFields
    spawning: Spawning | None = None
    group: str = ""


class Job(NamedTuple):
    """So many fields from the `first`, surveyed from the `batch`'s start with one `timing`."""

    batch: int
    first: int
    fields: int
    timing: tuple[float, float]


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
    """`cruises` has a row of designs for each start, and `index` is the scenario's place.

    Errors are taken from every start on every field, because a rare, huge catch would otherwise
    decide which design looks best. All else is dearer, and comes from the batch's own start.
    """

    scenario: Scenario
    cruises: Sequence[Sequence[SimulatedCruise]]
    sampling: Sampling
    seed: int
    index: int = 0

    def jobs(self, replicates: int) -> list[Job]:
        """None depends on the designs."""
        pairs = max(_MOST_CELLS // self.scenario.fields.grid.inside.size // 2, 1)
        size, batches = min(_MOST_FIELDS, 2 * pairs), len(self.cruises)
        parts = [
            (batch, int(fields[first]), len(fields[first : first + size]))
            for batch, fields in enumerate(np.array_split(np.arange(replicates), batches))
            for first in range(0, len(fields), size)
        ]
        timings = random_starts(len(parts), self._rng(7))
        return [Job(*part, timing) for part, timing in zip(parts, timings, strict=True)]

    def run(self, job: Job, progress: Progress) -> Surveys:
        batch, first, count, chance = job
        density, every_truth = self.scenario.fields.sample(count, self._rng(3, first), progress)
        truth = every_truth[every_truth > 0]
        density = np.ascontiguousarray(density[every_truth > 0].T)
        true_production = self._production_of(density)
        if self.sampling.net_m2:
            density[self._sampled] = self.sampling.counted(
                density[self._sampled], self._rng(4, first)
            )
        rows = [
            self._results(cruise, density, truth, chance, self._rng(5, first)) | true_production
            for cruise in tracked(self.cruises[batch], progress)
        ]
        means = [
            [cruise.estimators.means(*cruise.catches(density)) for cruise in cruises]
            for cruises in tracked(self.cruises, progress)
        ]
        error = np.moveaxis(np.array(means), 0, 2) - truth
        errors = np.sum([error / truth, (error / truth) ** 2, error**2], axis=-1)
        results = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return Surveys(batch, every_truth, results, errors)

    def _rng(self, use: int, first: int = 0) -> np.random.Generator:
        """One for each use, so that neither the designs nor their counts change the fields."""
        return np.random.default_rng([self.seed, use, first, self.index])

    def _results(
        self,
        cruise: SimulatedCruise,
        density: Floats,
        truth: Floats,
        chance: tuple[float, float],
        rng: np.random.Generator,
    ) -> dict[str, Floats]:
        values, made = cruise.catches(density)
        low, high = cruise.estimators.limits(values, made)
        costs = [cruise.cost(None)] * len(truth) if made is None else [*map(cruise.cost, made)]
        stations, days = np.reshape(costs, (-1, 2)).T
        results = {
            "stations": stations,
            "ship_days": days,
            "means": cruise.estimators.means(values, made),
            "covered": (low <= truth) & (truth <= high),
        }
        if spawning := self.scenario.spawning:
            results |= spawning.survey(cruise, values, cruise.hours(chance), rng)
        return results

    def _production_of(self, density: Floats) -> dict[str, Floats]:
        """Each field's mean daily production, if stages are simulated."""
        if (spawning := self.scenario.spawning) is None:
            return {}
        inside = self.scenario.fields.grid.inside.ravel()
        per_egg = inside / inside.sum() / spawning.development.days_in_the_water
        return {"true_production": np.einsum("c,cf->f", per_egg, density)}

    @cached_property
    def _sampled(self) -> Integers:
        return np.unique(np.concatenate([c.cells for row in self.cruises for c in row]))
