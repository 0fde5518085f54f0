"""One stratum's P0 and Z by one estimator."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats, Integers, Mask
from ...base.errors import FitError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, warning
from ...base.progress import Progress, silent
from ...base.text import number, tr
from ...base.units import M2_PER_KM2
from ...survey.strata import Stratum
from .adjustment import RatioAdjustment
from .bootstrap import Bootstrap
from .decay import Decay, Mortality, unsupported_z
from .fit_errors import FEW_TOWS, FitErrors, Variance
from .methods import CurveFitter, NoEggsOfAge
from .summary import NOTHING, UNKNOWN, Production
from .uncertainty import StandardErrors, skew_warnings

_IMPLAUSIBLE_Z = 4.0
_ROUNDING = 1e-6


@dataclass(frozen=True)
class FitOptions:
    """A `bootstrap` gives the errors in place of `variance`."""

    mortality: Mortality = field(default_factory=Mortality)
    area_weights: bool = True
    variance: Variance = "spatial"
    bootstrap: Bootstrap | None = None


@dataclass(frozen=True, eq=False)
class Catch:
    """Each tow's eggs of all ages per m², and whether they could be aged."""

    density: Floats
    aged: Mask


@dataclass(frozen=True, eq=False)
class StratumFit:
    """`weight` is each tow's in the fit. `decay` is None where no egg could be used."""

    stratum: Stratum
    production: Production
    weight: Floats
    decay: Decay | None
    notes: Notes


def fit_stratum(
    stratum: Stratum,
    catch: Catch,
    method: str,
    fitter: CurveFitter,
    options: FitOptions,
    progress: Progress = silent,
) -> StratumFit:
    """Total production = P0 × the spawning area."""
    weight = stratum.spawning * (stratum.tile_km2 if options.area_weights else 1.0)
    areas = stratum.spawning_area_km2, stratum.area_km2
    nothing = Production(stratum.name, method, NOTHING, UNKNOWN, *areas)
    if not stratum.spawning.any():
        return StratumFit(stratum, nothing, weight, None, stratum.named([no_production()]))
    try:
        errors = _fit(stratum, catch, weight, fitter, options.mortality)
        se, notes = _standard_errors(errors, catch, fitter, options, progress)
    except NoEggsOfAge as error:
        return StratumFit(stratum, nothing, weight, None, stratum.named([error.note]))
    except FitError as error:
        raise FitError(stratum.about(str(error))) from None
    decay, adjustment = errors.decay, errors.adjustment
    total, z = se.total(adjustment.factor * decay.p0 * areas[0] * M2_PER_KM2), se.z(decay.z)
    model_cv = errors.by("model")[0].log_se
    production = Production(stratum.name, method, total, z, *areas, model_cv=model_cv)
    notes += [] if options.mortality.is_fixed else mortality_warnings(z)
    notes += sample_warnings(errors.positive, weight * catch.density)
    return StratumFit(
        stratum, production, weight, decay, stratum.named([*adjustment.notes, *notes])
    )


def _fit(
    stratum: Stratum, catch: Catch, weight: Floats, fitter: CurveFitter, mortality: Mortality
) -> FitErrors:
    adjustment = RatioAdjustment.of(weight, catch.density, catch.aged)
    decay = fitter.fit(weight, mortality)
    positive = int(np.sum(stratum.spawning & catch.aged & (catch.density > 0)))
    if positive < 3 and mortality.z is None:
        raise unsupported_z()
    return FitErrors(stratum, weight, positive, decay, adjustment, mortality)


def _standard_errors(
    errors: FitErrors, catch: Catch, fitter: CurveFitter, options: FitOptions, progress: Progress
) -> tuple[StandardErrors, list[Note]]:
    if options.bootstrap is None:
        return errors.by(options.variance)

    def estimate(times_drawn: Integers) -> tuple[float, float]:
        weight = errors.weight * times_drawn
        factor = RatioAdjustment.of(weight, catch.density, catch.aged).factor
        again = fitter.fit(weight, options.mortality, errors.decay)
        return factor * again.p0, again.z

    xy = errors.stratum.xy
    keys = np.column_stack([catch.density] if xy is None else [catch.density, xy])
    variances, notes = options.bootstrap.variances(errors.weight > 0, keys, estimate, progress)
    return errors.of_random_tows(variances), notes


def no_production() -> Note:
    text = tr("No eggs were caught, so egg production is 0 and Z is unknown.")
    return warning("no_production", text)


def mortality_warnings(z: Estimate) -> list[Note]:
    """What to warn of in an estimate of Z."""
    if z.value < -_ROUNDING:
        text = tr(
            "Mortality Z is negative ({z} per day), which cannot be, so production is probably too "
            "low. Give a fixed Z (FIXED_Z), such as 0 or one from earlier surveys.",
            z=number(z.value, 3),
        )
        return [warning("z_negative", text)]
    if z.low <= 0:
        text = tr(
            "Mortality Z ({z} per day) is not significantly above zero: its 95% interval is {low} "
            "to {high}. A Z from earlier surveys would steady the estimate of production.",
            z=number(z.value, 3),
            low=number(z.low, 3),
            high=number(z.high, 3),
        )
        return [warning("z_not_significant", text)]
    if z.value > _IMPLAUSIBLE_Z:
        text = tr(
            "Mortality Z is {z} per day, at which almost no egg would live a day. Check the "
            "times and the stages, or give a fixed Z (FIXED_Z).",
            z=number(z.value, 3),
        )
        return [warning("z_implausible", text)]
    return []


def sample_warnings(positive: int, parts: Floats) -> list[Note]:
    """What to warn of, given the fitted tows with eggs and each tow's part of all the eggs."""
    text = tr(
        "Only {count} {count:station has|stations have} eggs that can be aged, so P0 and its "
        "interval are rough.",
        count=positive,
    )
    return [warning("few_positive_tows", text)] if positive < FEW_TOWS else skew_warnings(parts)
