"""The fitted model: the density at any node, and draws of it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import special

from ...base.arrays import Floats, Integers
from ...base.errors import FitError
from ...base.progress import Progress, silent, steps
from ...base.text import tr
from .laplace import NODES, WEIGHTS, Laplace, predictor
from .likelihood import Likelihood, SoftPower
from .model import Hyper, Model
from .search import Search

DRAWS = 1000

_CLEAR_FALL = 2.0
"""In the negative log posterior, for one more hyperparameter: chance gives it one time in 20."""


@dataclass(frozen=True, eq=False)
class Marginals:
    """η at some points, as independent normals."""

    link: SoftPower
    mean: Floats
    sd: Floats

    def expect(self, function: Callable[[Floats], Floats]) -> Floats:
        """The mean of a function of η, by quadrature."""
        return function(self.mean[..., None] + self.sd[..., None] * NODES) @ WEIGHTS

    def density(self) -> tuple[Floats, Floats]:
        """Its mean and SD."""
        mean, square = self.expect(lambda eta: np.stack([x := self.link(eta), x**2]))
        return mean, np.sqrt(np.maximum(square - mean**2, 0))

    def chance_above(self, density: float) -> Floats:
        return special.ndtr((self.mean - self.link.inverse(density)) / self.sd)


@dataclass(frozen=True, eq=False)
class Posterior:
    """`laplace` is at the most probable hyperparameters, and `around` stand for their spread."""

    laplace: Laplace
    around: list[Hyper]
    hyper_sd: Hyper
    seed: int
    _draws: list[tuple[SoftPower, Floats]] = field(default_factory=list)

    @classmethod
    def of(
        cls, model: Model, may_stretch: bool, seed: int = 0, progress: Progress = silent
    ) -> Posterior:
        pulses = itertools.count()

        def pulse() -> None:
            progress(-math.expm1(-next(pulses) / 60))

        try:
            search = _descended(model, may_stretch, pulse)
            root = search.settle()
        except np.linalg.LinAlgError:
            root = None
        if root is None:
            raise _not_converged()
        sd = dict(zip(search.model.priors, np.linalg.norm(root, axis=1), strict=True))
        return cls(search.best, search.around(root), sd, seed)

    def marginals(self, nodes: Integers, design: Floats) -> Marginals:
        laplace = self.laplace
        mean, variance = predictor(laplace.mean, nodes, design), laplace.hessian.variance
        return Marginals(laplace.likelihood.link, mean, np.sqrt(variance(nodes, design)))

    def draw_means(
        self, nodes: Integers, design: Floats, weights: Floats, progress: Progress = silent
    ) -> Floats:
        """Draws of a weighted sum of densities. Every call uses the same fields."""
        if not self._draws:
            self._draws.extend(self._draw(progress))
        design = design.astype(np.float32)
        return np.concatenate(
            [weights @ link(predictor(x, nodes, design)) for link, x in self._draws]
        )

    def _draw(self, progress: Progress) -> list[tuple[SoftPower, Floats]]:
        """In single precision, and in pairs on either side of the mean."""
        rng, best = np.random.default_rng(self.seed), self.laplace
        pairs, draws = math.ceil(DRAWS / len(self.around) / 2), []
        for hyper, step in steps(self.around, progress):
            try:
                at = Laplace.at(best.model, hyper, best.mode, partial(step, 0))
            except np.linalg.LinAlgError:
                raise _not_converged() from None
            noise = at.hessian.draw(rng, pairs)
            fields = at.mean[:, None] + np.hstack([noise, -noise])
            draws.append((at.likelihood.link, fields.astype(np.float32)))
        return draws


def _descended(model: Model, may_stretch: bool, pulse: Callable[[], None]) -> Search:
    """With a stretched field only if that is more probable, and predicts left-out tows better."""
    even = Search.begun(model, pulse)
    even.descend()
    if not may_stretch:
        return even
    stretched = Search.begun(replace(model, is_stretched=True), pulse, even.best)
    if stretched.promise("stretch") < _CLEAR_FALL / 2:
        return even
    stretched.descend()
    likelihood = even.best.likelihood
    gains = _log_scores(stretched.best, likelihood) - _log_scores(even.best, likelihood)
    is_clear = gains.sum() > gains.std() * math.sqrt(len(gains))
    return stretched if is_clear and even.best.cost - stretched.best.cost > _CLEAR_FALL else even


def _log_scores(laplace: Laplace, scatter: Likelihood) -> Floats:
    """Of each tow given the others, but for a constant, which depends on the `scatter` alone."""
    likelihood, (mean, sd) = replace(scatter, link=laplace.likelihood.link), laplace.left_out()
    step = np.sqrt(laplace.eta_variance)
    eta = laplace.eta + step * np.linspace(-8, 8, 49)[:, None]
    log_density = -(((eta - mean) / sd) ** 2) / 2 + np.log(step / sd)
    return special.logsumexp(log_density - likelihood.loss(eta), axis=0)


def _not_converged() -> FitError:
    return FitError(
        tr(
            "The spatial model did not converge, so it gives no map and no total. Look for a "
            "mistyped count or effort, or use kriging."
        )
    )
