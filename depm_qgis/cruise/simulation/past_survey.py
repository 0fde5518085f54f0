"""What a past survey says about the egg field."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special
from scipy.spatial.distance import pdist

from ...base.arrays import Floats, Mask
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import number, tr
from ...stats.geostat.empirical import Lags, PairSums, even_edges
from ...stats.geostat.likelihood import Fitted, LikelihoodFit, fit_likelihood
from ...stats.geostat.model import Variogram
from ...stats.geostat.sample import Sample
from ...survey.stations import Stations
from .egg_model import EggModel, edge_chance

_LEAST_PATCH_NUGGET = 0.05
"""Gibbs's sampler mixes slowly without one, and no net is sure to catch an egg."""

_MOST_FOR_PATCHES = 2000


@dataclass(frozen=True, eq=False)
class PastSurvey:
    """The densities at distinct places, and the likelihood fit to those above zero.

    A fit that `is_borrowed` from another survey is scaled to the level of this one.
    """

    stations: Stations
    sample: Sample
    fit: LikelihoodFit
    is_borrowed: bool = False

    @classmethod
    def of(
        cls,
        stations: Stations,
        value: str,
        form: Variogram | None = None,
        box_cox: float | None = None,
        progress: Progress = silent,
    ) -> PastSurvey:
        """`form` gives the model, bearing and anisotropy: exponential and isotropic without it."""
        stations = stations.counted(value)
        sample = Sample.of(stations.xy, stations.density(value))
        eggs, form = sample.values > 0, form or Variogram("exponential", 0, 1, 1)
        fit = fit_likelihood(sample.xy[eggs], sample.values[eggs], form, box_cox, progress)
        return cls(stations, sample, fit)

    @property
    def has_eggs(self) -> Mask:
        return self.sample.values > 0

    @property
    def transformed(self) -> Floats:
        """The positive densities on the scale of the fit."""
        return special.boxcox(self.sample.values[self.has_eggs], self.fit.spatial.box_cox)

    @property
    def positive_fraction(self) -> float:
        return float(self.has_eggs.mean())

    @property
    def expected_density(self) -> float:
        return self.positive_fraction * self.fit.spatial.expected

    def model(self, patchy: bool = False) -> EggModel:
        fitted, share = self.fit.spatial, self.positive_fraction
        patches = self._patches() if patchy and share < 1 else None
        model = EggModel(fitted.mean, fitted.variogram, share, patches, fitted.box_cox)
        if not self.is_borrowed:
            return model
        return model.times(float(self.sample.values.mean()) / model.expected_density)

    def normal_scores(self) -> tuple[Floats, Floats]:
        """The quantiles that the fit expects, and the sorted transformed densities."""
        fitted = self.fit.spatial
        scores = special.ndtri((np.arange(fitted.points) + 0.5) / fitted.points)
        return fitted.mean + np.sqrt(fitted.variogram.sill) * scores, np.sort(self.transformed)

    def lags(self) -> Lags:
        """The semivariances of the transformed densities, to show beside the fit."""
        sample = Sample.of(self.sample.xy[self.has_eggs], self.transformed)
        return PairSums.of(sample, even_edges(sample, None, None), silent).lags("classical", 1)

    def zero_notes(self, patchy: bool) -> Notes:
        """A warning if zeros are to be independent, and this survey's plainly are not."""
        if patchy or Sample.of(self.sample.xy, self.has_eggs).structure_score() < 3:
            return ()
        text = tr(
            "The past survey's empty stations lie in patches, but zeros are simulated as "
            "independent. For fields like that survey, set “Water without eggs” (ZEROS) to "
            "“In patches”."
        )
        return (warning("zeros_in_patches", text),)

    def table(self) -> Table:
        """A row for the spatial model, and one for that without structure."""
        spatial, independent = _row(self.fit.spatial), _row(self.fit.independent)
        no_structure = {"model": "none", "range_km": None, "phi_km": None}
        return Table.from_rows([spatial, {**independent, **no_structure}])

    @cached_property
    def notes(self) -> Notes:
        notes = [*self.stations.notes]
        if not self.is_borrowed:
            notes += _fit_notes(self.fit, self.sample.values[self.has_eggs])
        if repeats := len(self.stations) - len(self.sample):
            text = tr(
                "{count} repeat {count:tow was|tows were} averaged with others at "
                "{count:its|their} position.",
                count=repeats,
            )
            notes.append(info("repeat_tows_averaged", text))
        return tuple(notes)

    def _patches(self) -> Variogram:
        """The second field whose edges part pairs of stations as often as the survey's did."""
        form = replace(self.fit.spatial.variogram, nugget=0.0, partial_sill=1.0)
        rows = slice(None, None, 1 + len(self.sample) // _MOST_FOR_PATCHES)
        km = pdist(replace(form, range_km=1.0).in_ranges(self.sample.xy[rows]))
        differs = pdist(self.has_eggs[rows, None], "hamming")
        lag = np.digitize(km, np.geomspace(km.min(), km.max() / 3 + km.min(), 20))
        pairs = np.bincount(lag, minlength=21)[:20]
        km, differs = (
            np.bincount(lag, x, 21)[:20][pairs > 0] / pairs[pairs > 0] for x in (km, differs)
        )
        weight = np.sqrt(pairs[pairs > 0]) / km  # Near pairs matter most to a design.
        threshold = -special.ndtri(self.positive_fraction)

        def misfit(x: Floats) -> Floats:
            rho = (1 - x[0]) * form.correlation(km / np.exp(x[1]))
            return weight * (2 * edge_chance(threshold, rho) - differs)

        low, high = (_LEAST_PATCH_NUGGET, np.log(km[0] / 2)), (1, np.log(6 * km[-1]))
        found = optimize.least_squares(misfit, (0.3, np.log(km.mean())), bounds=(low, high))
        nugget, log_km = found.x.round(3).tolist()
        return replace(form, nugget=nugget, partial_sill=1 - nugget, range_km=float(np.exp(log_km)))


def _row(fitted: Fitted) -> dict[str, object]:
    variogram = fitted.variogram
    return {
        "model": variogram.model,
        "stations": fitted.points,
        "box_cox": float(fitted.box_cox),
        "mean": fitted.mean,
        "partial_sill": variogram.partial_sill,
        "nugget": variogram.nugget,
        "range_km": variogram.range_km,
        "phi_km": variogram.scale_km,
        "positive_mean": fitted.expected,
        "log_likelihood": fitted.log_likelihood,
        "parameters": fitted.parameters,
        "aic": fitted.aic,
        "bic": fitted.bic,
    }


def _fit_notes(fit: LikelihoodFit, values: Floats) -> Iterator[Note]:
    spatial = fit.spatial
    if spatial.aic >= fit.independent.aic:
        text = tr(
            "The stations with eggs show no spatial structure: the model without it has the "
            "lower AIC. The range and the partial sill mean little."
        )
        yield warning("no_spatial_structure", text)
    elif spatial.variogram.range_km > fit.range_limits_km[1] / 2:
        text = tr(
            "The fitted range, {range} km, is longer than the area with eggs. That points to "
            "a trend, and leaves the range and the sill poorly known.",
            range=number(spatial.variogram.range_km, 3),
        )
        yield warning("range_beyond_area", text)
    if not 2 / 3 < spatial.expected / values.mean() < 1.5:
        text = tr(
            "The model's mean density where there are eggs is {fitted}, but the stations' is "
            "{observed}. Fields simulated from it may differ from this survey in level and "
            "in skew.",
            fitted=number(spatial.expected, 3),
            observed=number(float(values.mean()), 3),
        )
        yield warning("model_mean_differs", text)
    if len(values) < 50:
        text = tr(
            "Only {count} {count:station has|stations have} eggs, so the fit is rough.",
            count=len(values),
        )
        yield warning("few_positive_stations", text)
