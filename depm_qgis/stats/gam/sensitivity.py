"""How a fit moves with its log smoothing parameters and its family's shape (Wood 2011).

At the fit the penalised loss has no slope in β. Differentiating that condition once and twice
gives exact derivatives of β, and from them those of η and of the Hessian A = XᵀWX + S = LLᵀ.
The first one or two axes of each array run over the parameters.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ..glm import Solution
from .penalised import Problem


class Sensitivity:
    def __init__(
        self, problem: Problem, fit: Solution, log_smoothing: Floats, with_shape: bool
    ) -> None:
        def loss(by_eta: int, by_shape: int = 0) -> Floats:
            if by_shape and not with_shape:
                return np.zeros(len(problem.y))
            return problem.weights * fit.family.loss(problem.y, fit.eta, by_eta, by_shape)

        x, beta, root = problem.x, fit.coefficients, fit.inverse_factor
        inverse = root.T @ root
        count = len(log_smoothing) + with_shape
        is_shape = (np.arange(count) >= len(log_smoothing))[:, None].astype(float)
        both_shape, same = is_shape[:, None] * is_shape, np.eye(count)[..., None]

        self.penalty1 = np.zeros((count, len(beta)))
        """The diagonal of each ∂S."""
        self.penalty1[: len(log_smoothing)] = np.exp(log_smoothing)[:, None] * problem.penalties
        force = self.penalty1 * beta + is_shape * (loss(1, 1) @ x)
        self.beta1 = -force @ inverse
        self.eta1 = self.beta1 @ x.T

        third, eta_pairs = loss(3), self.eta1[:, None] * self.eta1
        shape_pairs = _both_ways(is_shape, self.eta1)
        force2 = (third * eta_pairs + loss(2, 1) * shape_pairs + loss(1, 2) * both_shape) @ x
        force2 += _both_ways(self.penalty1, self.beta1) + same * self.penalty1 * beta
        self.eta2 = -force2 @ inverse @ x.T

        self.weight2 = loss(4) * eta_pairs + third * self.eta2
        """The diagonal of each ∂²W."""
        self.weight2 += loss(3, 1) * shape_pairs + loss(2, 2) * both_shape

        self.whitened = x @ root.T
        """X L⁻ᵀ, whose rows' squared lengths are the diagonal of X A⁻¹ Xᵀ."""
        weight1 = third * self.eta1 + is_shape * loss(2, 1)
        shape = (count, *root.shape)
        self.whitened_penalty1 = np.reshape([(root * s) @ root.T for s in self.penalty1], shape)
        """L⁻¹ ∂S L⁻ᵀ."""
        self.whitened_hessian1 = self.whitened_penalty1 + np.reshape(
            [(self.whitened.T * w) @ self.whitened for w in weight1], shape
        )
        """L⁻¹ ∂A L⁻ᵀ."""

        roughness = self.penalty1 @ beta**2 / 2
        self.objective1 = roughness + is_shape[:, 0] * loss(0, 1).sum()
        """The gradient of the minimised penalised loss, and below its Hessian."""
        self.objective2 = np.diag(roughness + is_shape[:, 0] * loss(0, 2).sum())
        self.objective2 += force @ self.beta1.T


def _both_ways(a: Floats, b: Floats) -> Floats:
    """a_j b_k + a_k b_j."""
    product = a[:, None] * b
    return product + product.swapaxes(0, 1)
