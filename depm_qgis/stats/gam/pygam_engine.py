"""pyGAM as the engine: P-splines (Eilers and Marx 1996), which can be monotone or concave.

pyGAM supplies the bases and penalties, and fits the coefficients. It has neither REML nor a
dependable search, nor a dispersion for counts, so smoothness and dispersion are estimated here,
on its bases. Smoothness, degrees of freedom and errors take no account of constraints.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...base.arrays import Floats
from ...base.engines import import_engine
from ...base.errors import EngineError, FitError
from ...base.progress import Progress, silent
from ...base.text import tr
from ..families import FAMILIES
from .model import Gam, check_size, observations, pose
from .penalised import Problem
from .smoothness import Chosen, Criterion, choose_smoothness
from .terms import Data, Design, Smooth, Term, points_of

_DISTRIBUTIONS = {
    "quasipoisson": ("poisson", "log"),
    "presence": ("binomial", "logit"),
    "gaussian": ("normal", "identity"),
}
_CONSTRAINTS = {"increasing": "monotonic_inc", "decreasing": "monotonic_dec", "concave": "concave"}
_FEWEST_SPLINES = 4


@dataclass(frozen=True, eq=False)
class _PSplines:
    """pyGAM's basis, times a `rotation` that makes its penalty the identity."""

    term: Smooth
    ranges: Floats
    counts: tuple[int, ...]
    rotation: Floats
    penalised: int

    @classmethod
    def through(cls, term: Smooth, points: Floats) -> _PSplines:
        ranges = np.column_stack([points.min(axis=0), points.max(axis=0)])
        spans = np.ptp(ranges, axis=1)
        if len(np.unique(points, axis=0)) < _FEWEST_SPLINES or spans.min() < 1e-6 * spans.max():
            raise EngineError(
                tr(
                    "pygam cannot fit {term}, whose values vary too little. Use the built-in "
                    "engine.",
                    term=term.label,
                )
            )
        # Knots about as far apart in each direction, so that one λ smooths them alike.
        shares = spans / np.exp(np.log(spans).mean())
        counts = np.maximum(shares * term.k ** (1 / len(spans)), _FEWEST_SPLINES).astype(int)
        counts = np.minimum(
            counts, max(term.k // _FEWEST_SPLINES ** (len(spans) - 1), counts.min())
        )
        plain = cls(term, ranges, tuple(counts.tolist()), np.empty(0), 0)
        sizes, vectors = linalg.eigh(plain.pygam_term().build_penalties().toarray())
        rough = sizes > 1e-10 * sizes[-1]
        flat = vectors[:, ~rough] @ linalg.null_space(vectors[:, ~rough].sum(axis=0, keepdims=True))
        rotation = np.hstack([vectors[:, rough] / np.sqrt(sizes[rough]), flat])
        return replace(plain, rotation=rotation, penalised=int(rough.sum()))

    def pygam_term(self, first_feature: int = 0, smoothing: float = 1.0) -> Any:
        margins = [
            _pygam().s(
                first_feature + i,
                n_splines=count,
                lam=smoothing,
                constraints=_CONSTRAINTS.get(self.term.constraint or ""),
                edge_knots=self.ranges[i],
            )
            for i, count in enumerate(self.counts)
        ]
        return margins[0] if len(margins) == 1 else _pygam().te(*margins)

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(self.pygam_term().build_columns(points) @ self.rotation)


class PygamFit(Gam):
    def _solve(
        self, data: Data, problem: Problem, keep_smoothness: bool, progress: Progress
    ) -> Chosen:
        chosen = super()._solve(data, problem, keep_smoothness, progress)
        return _by_pygam(self.layout, data, problem, chosen, progress)


def fit_pygam(
    terms: Sequence[Term],
    data: Data,
    y: ArrayLike,
    *,
    family: str = "gaussian",
    offset: ArrayLike = 0.0,
    weights: ArrayLike = 1.0,
    criterion: Criterion = "reml",
    progress: Progress = silent,
) -> Gam:
    """As `fit_gam`, for smooths without `by`."""
    require_pygam(family)
    if not all(isinstance(term, Smooth) and term.by is None for term in terms):
        raise EngineError(tr("The pygam engine takes only plain smooths. Use the built-in one."))
    distribution = FAMILIES[family]()
    columns, *observed = observations(data, y, offset, weights, distribution)
    check_size(terms, columns, len(observed[0]))
    layout = Design.of(terms, columns, _PSplines.through)
    problem = pose(layout, columns, *observed, family=distribution)
    chosen = choose_smoothness(problem, criterion, progress)
    chosen = _by_pygam(layout, columns, problem, chosen, progress)
    return PygamFit(layout, columns, problem, criterion, chosen)


def require_pygam(family: str) -> None:
    """Refuse at once if pyGAM is absent, or lacks this family."""
    _pygam()
    if family not in _DISTRIBUTIONS:
        raise EngineError(
            tr(
                "The pygam engine has no {family} family. Choose quasi-Poisson or presence "
                "(FAMILY), or the built-in engine.",
                family=tr("Tweedie") if family == "tweedie" else tr("negative binomial"),
            )
        )


def _by_pygam(
    layout: Design, data: Data, problem: Problem, chosen: Chosen, progress: Progress
) -> Chosen:
    """pyGAM's coefficients at the chosen smoothness, in the rotated and centred bases."""
    splines = [basis.functions for basis in layout.bases if isinstance(basis.functions, _PSplines)]
    points = np.hstack([points_of(spline.term, data) for spline in splines])
    firsts = np.cumsum([0, *(len(spline.counts) for spline in splines)])
    smoothing = np.exp(chosen.smoothness.log_smoothing)
    terms = [
        s.pygam_term(int(i), lam) for s, i, lam in zip(splines, firsts, smoothing, strict=False)
    ]
    beta = chosen.solution.coefficients
    start = [s.rotation @ beta[b.columns] for s, b in zip(splines, layout.bases, strict=True)]
    level = problem.offset.mean() - sum(b.means @ beta[b.columns] for b in layout.bases)
    found, converged = _run(terms, points, problem, np.hstack([*start, beta[0] + level]), progress)

    *parts, intercept = np.split(found, np.cumsum([len(part) for part in start]))
    beta = np.array([intercept[0] - problem.offset.mean(), *np.zeros(len(beta) - 1)])
    for basis, spline, part in zip(layout.bases, splines, parts, strict=True):
        beta[basis.columns] = linalg.lstsq(spline.rotation, part)[0]
        beta[0] += part.mean() + basis.means @ beta[basis.columns]  # B-splines sum to 1.
    solution = replace(chosen.solution, coefficients=beta, eta=problem.eta(beta))
    return Chosen(chosen.smoothness, solution, chosen.converged and converged)


def _run(
    terms: Sequence[Any], points: Floats, problem: Problem, start: Floats, progress: Progress
) -> tuple[Floats, bool]:
    """pyGAM's coefficients, with the intercept last, and whether they settled."""
    if len(start) >= len(points):
        raise EngineError(
            tr(
                "The pygam engine needs more observations ({count}) than coefficients ({size}). "
                "Use smaller bases, or the built-in engine.",
                count=len(points),
                size=len(start),
            )
        )
    y, weights = _without_offset(problem)
    distribution, link = _DISTRIBUTIONS[problem.family.name]

    class Cancellable(_pygam().callbacks.CallBack):  # type: ignore[misc]
        def on_loop_start(self) -> None:
            progress(1.0)

    callbacks = ["diffs", Cancellable(name="cancellable")]
    model = _pygam().GAM(
        reduce(operator.add, terms), 200, 1e-6, distribution, link, callbacks=callbacks
    )
    model.coef_ = start  # It halves no steps, and can diverge from its own start.
    try:
        with np.errstate(all="ignore"):
            model.fit(points, y, weights)
    except (ValueError, AssertionError) as error:
        raise FitError(
            tr("pygam could not fit this model ({cause}). Use the built-in engine.", cause=error)
        ) from error
    return model.coef_, model.logs_["diffs"][-1] < 1e-3


def _without_offset(problem: Problem) -> tuple[Floats, Floats]:
    """A response and weights with the same fit as the offset gives, up to the offset's mean."""
    offset = problem.offset - problem.offset.mean()
    if problem.family.name == "quasipoisson":
        return problem.y / np.exp(offset), problem.weights * np.exp(offset)
    if problem.family.name == "gaussian":
        return problem.y - offset, problem.weights
    if not math.isclose(np.ptp(offset), 0, abs_tol=1e-9):
        raise EngineError(
            tr(
                "The pygam engine cannot allow for effort in a model of presence. Leave the "
                "effort out, or use the built-in engine."
            )
        )
    return problem.y, problem.weights


def _pygam() -> Any:
    return import_engine("pygam", "pygam")
