"""Whether a survey's GAM can be believed: its terms, its bases and its residuals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...base.arrays import Floats
from ...base.notes import Note, warning
from ...base.progress import Progress
from ...base.table import Table
from ...base.text import number, tr
from ...stats.gam.model import Gam
from ...stats.gam.summary import Effect, TermSummary, partial_effects, summarise_terms
from ...stats.geostat.empirical import Lags, PairSums, even_edges
from ...stats.geostat.sample import Sample
from ..covariates.kinds import Levels
from ..covariates.predictors import Predictors
from .model import Counts

_CLUSTERED = 3.0
"""The residuals' clustering, in standard errors, above which they are not independent."""


@dataclass(frozen=True, eq=False)
class Checks:
    """Residuals are deviance residuals over √φ, so they should have a variance near 1."""

    terms: tuple[TermSummary, ...]
    effects: tuple[Effect, ...]
    residuals: Floats
    variogram: Lags | None
    clustering: float

    @classmethod
    def of(cls, fit: Gam, counts: Counts, progress: Progress) -> Checks:
        """Residuals are compared within each group, as if the groups lay side by side."""
        xy = counts.side_by_side
        residuals = fit.deviance_residuals / np.sqrt(fit.scale or 1)
        sample, lags = Sample.of(xy, residuals), None
        if len(sample) >= 10:
            lags = PairSums.of(sample, even_edges(sample), progress).lags("classical")
        terms, effects = summarise_terms(fit), _effects(fit, counts.predictors)
        return cls(
            terms, effects, residuals, lags, _clustering(Sample.of(xy, fit.pearson_residuals))
        )

    @property
    def residual_variance(self) -> float:
        return float(self.residuals.var())

    @property
    def normal_scores(self) -> Floats:
        """Where each residual would lie in a normal sample."""
        below = np.argsort(np.argsort(self.residuals, kind="stable"))
        return special.ndtri((below + 0.5) / len(below))

    @property
    def notes(self) -> Iterator[Note]:
        for summary in (summary for summary in self.terms if summary.is_cramped):
            text = tr(
                "The term {term} uses {edf} of its {size} degrees of freedom and leaves pattern "
                "in the residuals, so its basis may be too small.",
                term=summary.term.label,
                edf=number(summary.edf, 3),
                size=summary.size,
            )
            advice = tr("See whether a larger one changes the result.")
            yield warning("basis_too_small", text).advising(SPACE_K=advice)
        if self.clustering > _CLUSTERED:
            text = tr(
                "Neighbouring stations have similar residuals, so the GAM misses patches. Its "
                "tests of terms are too confident."
            )
            advice = tr("Try a larger spatial basis, or kriging.")
            yield warning("gam_misses_patches", text).advising(SPACE_K=advice)


def _effects(fit: Gam, predictors: Predictors) -> tuple[Effect, ...]:
    """Those of the covariates, with the names of a factor's levels."""

    def named(effect: Effect) -> Effect:
        if not isinstance(coding := predictors.codings.get(effect.name), Levels):
            return effect
        return replace(effect, levels=[coding.names[int(i)] for i in effect.at])

    return tuple(named(x) for x in partial_effects(fit) if x.name in predictors.data)


def _clustering(residuals: Sample) -> float:
    """Σ r_i r_j / √Σ (r_i r_j)² over neighbours, which is about N(0, 1) if they are independent.

    Pearson residuals have mean zero everywhere. Ranks and deviance residuals do not, and would
    find clusters in every stretch of empty tows.
    """
    if len(residuals) < 10 or residuals.values.std() < 1e-6:
        return 0.0
    near = residuals.neighbours(4)
    pairs = np.column_stack([np.repeat(np.arange(len(near)), 4), near.ravel()])
    products = residuals.values[np.unique(np.sort(pairs), axis=0)].prod(axis=1)
    return float(products.sum() / np.linalg.norm(products))


def terms_table(terms: tuple[TermSummary, ...]) -> Table:
    fields = ("term", "max_edf", "edf", "test_df", "statistic", "p", "k_index", "k_p")
    rows = (
        (s.term.label, s.size, s.edf, s.test_df, s.statistic, s.p_value, s.k_index, s.k_p_value)
        for s in terms
    )
    return Table.from_rows((dict(zip(fields, row, strict=True)) for row in rows), fields)
