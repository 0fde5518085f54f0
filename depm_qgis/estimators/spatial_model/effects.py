"""The model's terms beside its field: a level for each group, curves, and factors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.estimate import critical_value
from ...stats.gam.summary import Effect
from ...stats.gam.terms import Data
from ...stats.spde.laplace import Laplace
from ...stats.spde.model import FREE
from ...stats.spde.splines import PSpline
from ..covariates.predictors import Predictors


@dataclass(frozen=True, eq=False)
class Effects:
    """Columns come in the order of these fields. `factors` has all levels but the first."""

    curves: Mapping[str, PSpline]
    factors: Mapping[str, Floats]
    groups: int

    @classmethod
    def of(cls, predictors: Predictors, groups: int) -> Effects:
        data, covariates = predictors.data, predictors.covariates
        curves = {c.label: PSpline.of(data[c.label]) for c in covariates if not c.is_factor}
        factors = {c.label: np.unique(data[c.label])[1:] for c in covariates if c.is_factor}
        return cls(curves, factors, groups)

    def design(self, data: Data, group: Integers) -> Floats:
        """`data` may hold the `unsmoothing` of some curves."""
        curves = (
            curve(np.asarray(data[name]))
            + np.transpose([data.get(x, 0) for x in _columns(name, curve)])
            for name, curve in self.curves.items()
        )
        factors = (np.equal.outer(data[name], levels) for name, levels in self.factors.items())
        return np.hstack([*curves, *factors, np.eye(self.groups)[group]])

    def unsmoothing(self, predictors: Predictors, name: str, xy: Floats) -> dict[str, Floats]:
        """What turns the curve of an interpolated covariate into the interpolation of its curve.

        Interpolated values crowd towards their middle. Where that is the best habitat, a curve
        that was fitted to the stations' own values would put too many eggs between them.
        """
        curve, sampled = self.curves[name], predictors.data[name]
        both = predictors.interpolator(np.column_stack([sampled, curve(sampled)]), xy)
        return dict(zip(_columns(name, curve), (both[:, 1:] - curve(both[:, 0])).T, strict=True))

    @property
    def smooth_of(self) -> Integers:
        curves = ([FREE, *[i] * (x.size - 1)] for i, x in enumerate(self.curves.values()))
        free = self.groups + sum(map(len, self.factors.values()))
        return np.concatenate([*curves, [FREE] * free])

    def fitted(self, laplace: Laplace, data: Data) -> Iterator[Effect]:
        """Each curve on the scale of η, with its 95% band."""
        first = laplace.model.pattern.size
        for name, curve in self.curves.items():
            at, rows = np.linspace(curve.low, curve.high, 200), slice(first, first + curve.size)
            value, tied = curve(at) @ laplace.mean[rows], curve(at) @ laplace.hessian.loadings[rows]
            reach, first = critical_value() * np.linalg.norm(tied, axis=1), rows.stop
            yield Effect(name, at, value, value - reach, value + reach, np.asarray(data[name]))


def _columns(name: str, curve: PSpline) -> list[str]:
    return [f"column {i} of s({name})" for i in range(curve.size)]
