"""A survey's variograms in all and in four directions, with the models that fit them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import EngineError, InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent
from ...base.table import Table
from ...base.text import number, tr
from ...stats.geostat.choice import LEAST_FOR_ANISOTROPY, usual_neighbourhood
from ...stats.geostat.empirical import ESTIMATORS, SECTORS, Lags, PairSums, VariogramMap, even_edges
from ...stats.geostat.fitting import FixedParameters, fit_variogram, misfit, rising_lags
from ...stats.geostat.kriging import Kriging
from ...stats.geostat.model import MODELS, Variogram, require_built_in
from ...stats.geostat.sample import Sample
from ...stats.geostat.skgstat_engine import GENTON_PAIRS, PairList
from ...stats.geostat.validation import Validation
from ...survey.checks.tows import repeated_tows
from ...survey.stations import Stations
from .notes import FEW_LOCATIONS, describe, structure_notes


@dataclass(frozen=True)
class VariogramOptions:
    """With the model "auto", the built-in one of the least misfit is taken."""

    estimator: str = "classical"
    model: str = "auto"
    fixed: FixedParameters = field(default_factory=FixedParameters)
    anisotropic: bool = False
    max_lag_km: float | None = None
    lags: int | None = None
    binning: str = "even"
    engine: str = "built_in"

    def __post_init__(self) -> None:
        require_built_in(self.model)
        if self.estimator == "relative" and self.engine == "scikit-gstat":
            raise EngineError(tr("Only the built-in engine has the relative estimator."))
        lacking = [self.estimator] * (self.estimator not in ESTIMATORS)
        lacking += [self.binning] * (self.binning != "even")
        if lacking and self.engine != "scikit-gstat":
            raise EngineError(
                tr(
                    "The built-in engine does not have “{name}”. Choose the scikit-gstat engine, "
                    "or another estimator or way to draw lags.",
                    name=lacking[0],
                )
            )


@dataclass(frozen=True, eq=False)
class Variography:
    """`fits` holds each model that was tried with its misfit, the best first."""

    sample: Sample
    options: VariogramOptions
    overall: Lags
    directional: Lags
    map: VariogramMap
    fits: tuple[tuple[Variogram, float], ...]
    notes: Notes

    @property
    def variogram(self) -> Variogram:
        return self.fits[0][0]

    def table(self) -> Table:
        """The lags in all directions, whose `direction` is empty, then those in each of four."""
        both = (self.overall, self.directional)
        names = ("direction", "distance_km", "pairs", "semivariance")
        columns = {name: np.concatenate([getattr(x, name) for x in both]) for name in names}
        fitted = self.variogram.semivariance(*np.vstack([x.gaps_km for x in both]).T)
        if self.variogram.anisotropy < 1:
            fitted[: len(self.overall)] = np.nan  # No one curve holds for all directions.
        return Table({**columns, "fitted": fitted})


def study_variogram(
    stations: Stations,
    values: Floats,
    options: VariogramOptions | None = None,
    progress: Progress = silent,
) -> Variography:
    options = options or VariogramOptions()
    sample = Sample.of(stations.xy, values)
    _check(sample)
    edges = even_edges(sample, options.max_lag_km, options.lags)
    lags = _lags_by_directions(sample, edges, options, part(progress, 0, 0.7))
    overall = lags(1)
    sectors = rising_lags(lags(SECTORS), overall, options.fixed)
    anisotropic = options.anisotropic or options.fixed.asks_anisotropy
    models = MODELS if options.model == "auto" else (options.model,)
    used = sectors if anisotropic else overall
    fitted = (fit_variogram(used, model, options.fixed) for model in models)
    fits = tuple(sorted(((v, misfit(v, used)) for v in fitted), key=lambda x: round(x[1], 6)))
    best = fits[0][0]
    notes = (
        *repeated_tows(stations, values),
        *structure_notes(sample),
        *_fit_notes(sample, best, overall, options),
        *_anisotropy_hint(sample, best, sectors, options),
        *_scale_warning(sample, best, part(progress, 0.7, 0.85)),
    )
    picture = VariogramMap.of(sample, edges[-1], part(progress, 0.85, 1))
    return Variography(sample, options, overall, lags(4), picture, fits, notes)


def _check(sample: Sample) -> None:
    if len(sample) < 4:
        raise InputError(
            tr(
                "A variogram needs stations at 4 different positions at the very least, and there "
                "{count:is|are} only {count}. Check the layer and its filter.",
                count=len(sample),
            )
        )
    if not sample.values.any():
        raise InputError(tr("No eggs: the value is 0 at every station, so it has no variogram."))
    if sample.is_constant:
        raise InputError(tr("The value is the same at every station, so it has no variogram."))


def _lags_by_directions(
    sample: Sample, edges_km: Floats, options: VariogramOptions, progress: Progress
) -> Callable[[int], Lags]:
    if options.engine != "scikit-gstat":
        sums = PairSums.of(sample, edges_km, progress)
        return lambda directions: sums.lags(options.estimator, directions)
    pairs = PairList.of(sample, edges_km, options.binning, part(progress, 0, 0.2))
    steps = (part(progress, *span) for span in ((0.2, 0.3), (0.3, 0.7), (0.7, 1)))
    return lambda directions: pairs.lags(options.estimator, directions, next(steps))


def _fit_notes(
    sample: Sample, variogram: Variogram, lags: Lags, options: VariogramOptions
) -> Iterator[Note]:
    yield info("variogram", tr("Variogram: {variogram}.", variogram=describe(variogram)))
    if len(sample) < FEW_LOCATIONS:
        text = tr(
            "Only {count} positions were sampled, too few for a reliable variogram.",
            count=len(sample),
        )
        yield warning("few_positions", text)
    reach_km = float(lags.distance_km.max())
    if options.fixed.range_km is None and variogram.range_km > 1.5 * reach_km:
        text = tr(
            "The variogram is still rising at {reach} km, its longest lag. The fitted curve holds "
            "that far, but its range and sill are extrapolated. To see more, lengthen the "
            "variogram (MAX_LAG_KM).",
            reach=number(reach_km, 3),
        )
        yield warning("variogram_still_rising", text)
    if options.estimator == "genton" and lags.pairs.max() > GENTON_PAIRS:
        text = tr("Genton's estimator used at most {count} pairs of each lag.", count=GENTON_PAIRS)
        yield info("genton_pairs", text)


def _anisotropy_hint(
    sample: Sample, variogram: Variogram, sectors: Lags, options: VariogramOptions
) -> Iterator[Note]:
    fixed = replace(options.fixed, range_km=None)
    if options.anisotropic or fixed.asks_anisotropy or len(sample) < LEAST_FOR_ANISOTROPY:
        return
    rival = fit_variogram(sectors, variogram.model, fixed)
    if rival.anisotropy < 0.5 and misfit(rival, sectors) < 0.6 * misfit(variogram, sectors):
        text = tr(
            "The range depends on direction: it is longest along bearing {bearing}°, and {ratio} "
            "times that across. Consider fitting an anisotropic model (ANISOTROPIC).",
            bearing=round(rival.bearing) % 180,
            ratio=number(rival.anisotropy, 2),
        )
        yield warning("anisotropy_found", text)


def _scale_warning(sample: Sample, variogram: Variogram, progress: Progress) -> Iterator[Note]:
    kriging = Kriging(sample, variogram, usual_neighbourhood(len(sample)))
    if not 0.5 < (ratio := Validation.of(kriging, progress).variance_ratio) < 2:
        text = tr(
            "Squared cross-validation errors are {ratio} times what this variogram expects, as is "
            "usual for a robust estimator on patchy eggs. Kriging with this nugget and sill would "
            "give wrong errors and a wrong CV: multiply both by {ratio}, or let kriging fit them.",
            ratio=number(ratio, 3),
        )
        yield warning("variogram_scale_off", text)
