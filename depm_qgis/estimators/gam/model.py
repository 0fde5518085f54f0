"""The GAM of a survey's counts: its options, its size and its fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.notes import Notes, info, warning
from ...base.progress import Progress
from ...base.text import tr
from ...stats.gam.model import Gam, fit_gam
from ...stats.gam.pygam_engine import fit_pygam, require_pygam
from ...stats.gam.smoothness import Criterion
from ...stats.gam.terms import Data, Smooth, Term
from ...survey.shore import Shore
from ...survey.survey import Survey
from ..covariates.predictors import Predictors
from ..covariates.sources import Covariate

C = TypeVar("C", bound="Counts")

FEWEST_POSITIVE = 5
"""With eggs at fewer stations than this, any slope can run off to infinity."""

_PER_POSITIVE = 2
"""The most spatial basis functions for each informative station, by default."""

_PER_TERM = 5
"""The informative stations that each covariate needs."""


@dataclass(frozen=True)
class GamOptions:
    """A basis size left as None suits the survey. `engine` is "built_in" or "pygam"."""

    family: str = "negative_binomial"
    criterion: Criterion = "reml"
    space_k: int | None = None
    covariate_k: int | None = None
    clamp: bool = True
    restrain: bool = True
    shore: Shore | None = None
    engine: str = "built_in"
    common_surface: bool = True
    """Whether groups share a surface of position, beside their own."""

    @property
    def is_presence(self) -> bool:
        return self.family == "presence"

    def check(self, covariates: Sequence[Covariate]) -> None:
        if self.engine == "pygam":
            require_pygam(self.family)
        elif any(covariate.constraint for covariate in covariates):
            raise InputError(
                tr("The built-in engine has no monotone or concave responses. Choose pygam.")
            )


@dataclass(frozen=True, eq=False)
class Counts:
    """What the usable stations caught, and the variables that may explain it."""

    predictors: Predictors
    eggs: Floats
    effort_m2: Floats
    options: GamOptions

    @classmethod
    def of(cls, survey: Survey, covariates: Sequence[Covariate], options: GamOptions) -> Counts:
        options.check(covariates)
        predictors = Predictors.of(survey.stations, covariates, options.shore)
        usable = predictors.usable
        return cls(predictors, survey.eggs[usable], survey.effort_m2[usable], options)

    @property
    def data(self) -> Data:
        return self.predictors.data

    @property
    def side_by_side(self) -> Floats:
        """The stations' positions, with any groups too far apart to be neighbours."""
        return self.predictors.stations.xy

    @property
    def response(self) -> Floats:
        return (self.eggs > 0).astype(float) if self.options.is_presence else self.eggs

    @property
    def offset(self) -> Floats:
        """ln effort. For presence it is relative to the typical tow, to which predictions refer.

        Odds in proportion to effort are exact for geometrically distributed counts.
        """
        log_effort = np.log(self.effort_m2)
        return log_effort - np.median(log_effort) * self.options.is_presence

    @property
    def informative(self) -> int:
        """The stations with eggs; for presence, the fewer of those with and without."""
        positive = int(np.count_nonzero(self.eggs))
        return min(positive, len(self.eggs) - positive) if self.options.is_presence else positive

    def terms(self) -> tuple[list[Term], Notes]:
        """Position, then each covariate; or fewer, if too few stations inform them."""
        if self.informative < FEWEST_POSITIVE:
            return [], (warning("gam_flat", self._flat()),) if self.informative else ()
        covariate_k = self.options.covariate_k or int(np.clip(len(self.eggs) // 8, 4, 10))
        others: list[Term] = [*self.predictors.factors, *self.predictors.terms(0, covariate_k)[1:]]
        position, notes = self.position_terms(others)
        if self.informative >= (needed := _PER_TERM * (1 + len(others))):
            return [*position, *others], notes
        text = tr(
            "Only {count} {count:station informs|stations inform} the GAM, and with these "
            "covariates it needs {needed}. It smooths position alone.",
            count=self.informative,
            needed=needed,
        )
        return position, (*notes, warning("gam_position_only", text))

    def position_terms(self, others: Sequence[Term]) -> tuple[list[Term], Notes]:
        """Those of every model, to go before these `others`."""
        space_k = self.options.space_k or suited_space_k(len(self.eggs), self.informative)
        return [Smooth(self.predictors.position, space_k)], ()

    def for_terms(self: C, terms: Sequence[Term]) -> C:
        """Without the covariates that these terms leave out, which cannot be extrapolated in."""
        names = {name for term in terms for name in term.names}
        used = tuple(c for c in self.predictors.covariates if c.label in names)
        return replace(self, predictors=replace(self.predictors, covariates=used))

    def fit(self, terms: Sequence[Term], progress: Progress) -> Gam:
        options = self.options
        return (fit_pygam if options.engine == "pygam" and terms else fit_gam)(
            terms,
            self.data,
            self.response,
            family=options.family,
            offset=self.offset,
            criterion=options.criterion,
            progress=progress,
        )

    @property
    def notes(self) -> Notes:
        notes = []
        if self.options.engine == "pygam":
            text = tr(
                "pygam fitted P-splines, since it has no thin-plate ones. It has no REML and no "
                "dispersion for counts either, so this plugin estimated smoothness and dispersion "
                "on pygam's bases."
            )
            notes.append(info("pygam_splines", text))
        if self.options.family == "negative_binomial" and 0 < self.eggs.max() < 1:
            text = tr(
                "Every count is below 1. The negative binomial takes them as numbers of eggs, and "
                "its errors will be too large. Give the counts themselves, or choose Tweedie."
            )
            notes.append(warning("counts_below_one", text))
        return tuple(notes)

    def _flat(self) -> str:
        if self.options.is_presence:
            return tr(
                "Fewer than {least} stations have eggs, or fewer than {least} have none. That "
                "cannot shape a surface, so the GAM is one probability for the whole area.",
                least=FEWEST_POSITIVE,
            )
        return tr(
            "Only {count} {count:station has|stations have} eggs, which cannot shape a surface. "
            "The GAM is one mean density for the whole area.",
            count=self.informative,
        )


def suited_space_k(stations: int, informative: int) -> int:
    return min(usual_space_k(stations), _PER_POSITIVE * informative)


def usual_space_k(stations: int) -> int:
    """A third of the stations (Claramunt et al. 2007) up to 100; for thousands, up to 250."""
    return int(np.clip(max(min(stations // 3, 100), stations // 10), 5, 250))
