"""The most probable hyperparameters, and points around them that stand for their posterior."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ...base.arrays import Floats
from .laplace import Laplace
from .model import Hyper, Model

_NEAR = 0.1
"""A search has converged within this many posterior SDs of the mode."""

_ROUNDS = 4
_WIDEST_SD = 1.0
_PROBE = 0.05


@dataclass(eq=False)
class Search:
    """Each trial starts from the field of the `best` so far. `pulse` may cancel by raising."""

    model: Model
    pulse: Callable[[], None]
    best: Laplace

    @classmethod
    def begun(cls, model: Model, pulse: Callable[[], None], near: Laplace | None = None) -> Search:
        hyper = {name: prior.start for name, prior in model.priors.items()}
        hyper |= near.hyper if near else {}
        return cls(model, pulse, Laplace.at(model, hyper, near.mode if near else None, pulse))

    def descend(self, scales: Floats | None = None) -> None:
        """By L-BFGS-B, in units of about one posterior SD."""
        priors = self.model.priors.values()
        if scales is None:
            informative = max(int(np.count_nonzero(self.model.y)), 30)
            scales = np.array([x.step for x in priors]) * math.sqrt(100 / informative)

        def objective(scaled: Floats) -> tuple[float, Floats]:
            try:
                found = self._at(scaled * scales)
            except np.linalg.LinAlgError:
                return self.best.cost + 100, np.zeros(len(scaled))
            self.best = min(self.best, found, key=lambda x: x.cost)
            return found.cost, found.gradient() * scales

        optimize.minimize(
            objective,
            self._point / scales,
            jac=True,
            method="L-BFGS-B",
            bounds=np.array([x.bounds for x in priors]) / scales[:, None],
            options={"gtol": 0.03, "ftol": 1e-9, "maxfun": 80},
        )

    def promise(self, name: str) -> float:
        """How far the cost should fall if this one hyperparameter moved."""
        axis = np.array([x == name for x in self.model.priors])
        slope, nearby = (self._at(self._point + x * axis).gradient() @ axis for x in (0, _PROBE))
        return float(slope**2 / max((nearby - slope) / _PROBE, _WIDEST_SD**-2) / 2)

    def settle(self) -> Floats | None:
        """The root of the hyperparameters' covariance; None if no mode can be confirmed."""
        low, high = self._bounds
        for _ in range(_ROUNDS):
            point, slope = self._point, self.best.gradient()
            probes = (self._at(x).gradient() for x in point + _PROBE * np.eye(len(point)))
            hessian = (np.array(list(probes)) - slope) / _PROBE
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            axes *= np.sign(axes.sum(axis=0))  # So that rounding cannot reorder the draws.
            root = axes / np.sqrt(np.maximum(curvatures, _WIDEST_SD**-2))
            is_held = np.where(slope > 0, point < low + _PROBE, point > high - _PROBE)
            if np.linalg.norm(np.where(is_held, 0, slope) @ root) < _NEAR:
                return root
            self.descend(np.linalg.norm(root, axis=1) / 2)
        return None

    def around(self, root: Floats) -> list[Hyper]:
        """Two points on each axis, which together have the mean and covariance of the posterior."""
        steps = math.sqrt(len(root)) * np.vstack([root.T, -root.T])
        return [self._named(x) for x in np.clip(self._point + steps, *self._bounds)]

    @property
    def _point(self) -> Floats:
        return np.array([self.best.hyper[name] for name in self.model.priors])

    @property
    def _bounds(self) -> Floats:
        return np.array([x.bounds for x in self.model.priors.values()]).T

    def _named(self, point: Floats) -> Hyper:
        return dict(zip(self.model.priors, point.tolist(), strict=True))

    def _at(self, point: Floats) -> Laplace:
        if np.allclose(point, self._point, rtol=0, atol=1e-12):
            return self.best
        return Laplace.at(self.model, self._named(point), self.best.mode, self.pulse)
