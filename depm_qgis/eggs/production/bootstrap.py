"""Drawing a survey's tows again, with replacement."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import FitError, InputError
from ...base.limits import MAX_REPLICATES, check_limit
from ...base.notes import Note, warning
from ...base.progress import Progress, tracked
from ...base.text import tr

FEWEST_REPLICATES = 20


@dataclass(frozen=True)
class Bootstrap:
    replicates: int = 500
    seed: int = 1

    def __post_init__(self) -> None:
        advice = tr("A few hundred are enough.")
        check_limit(self.replicates, MAX_REPLICATES, tr("replicates"), advice)
        if self.replicates < FEWEST_REPLICATES:
            raise InputError(
                tr(
                    "A bootstrap needs at least {fewest} replicates (REPLICATES). Give 0 for none.",
                    fewest=FEWEST_REPLICATES,
                )
            )

    def variances(
        self,
        tows: Mask,
        keys: Floats,
        estimate: Callable[[Integers], tuple[float, float]],
        progress: Progress,
    ) -> tuple[Floats, list[Note]]:
        """The variances of log production and of Z, and what to warn of.

        `estimate` gives production and Z from how often each tow was drawn. The `tows` are sorted
        by their rows of `keys`, so that a seed means the same in whatever order the table is.
        """
        rng, draws = np.random.default_rng(self.seed), []
        pool = np.flatnonzero(tows)[np.lexsort(np.round(keys[tows], 2).T)]
        for _ in tracked(range(self.replicates), progress):
            try:
                draws.append(estimate(np.bincount(rng.choice(pool, len(pool)), None, len(tows))))
            except FitError:
                continue
        text = tr(
            "{failed} of {replicates} bootstrap samples had too few eggs to fit, so the bootstrap "
            "understates the error. Give a fixed Z (FIXED_Z), or join strata.",
            failed=self.replicates - len(draws),
            replicates=self.replicates,
        )
        if len(draws) < self.replicates / 2:
            raise FitError(text)
        production, z = np.transpose(draws)
        variances = np.var([np.log(production), z], axis=1, ddof=1)
        return variances, [warning("bootstrap_failures", text)] if len(
            draws
        ) < self.replicates else []
