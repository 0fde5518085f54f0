"""From a survey's staged eggs to P0, Z and total daily production."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Mask
from ...base.errors import FitError, InputError
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, part, silent, steps
from ...base.table import Table
from ...base.text import listing, tr
from ...survey.strata import Stratum
from ..ageing.cohorts import Ageing, AgeingRule, Cohorts, Cuts
from ..ageing.larvae import Larvae
from ..ageing.tows import StagedTows
from .aged_eggs import ageing_notes
from .methods import AGEING_OF, CurveFitter, Method, curve_fitter
from .stratum_fit import Catch, FitOptions, StratumFit, fit_stratum
from .summary import Production, to_table, whole_survey


@dataclass(frozen=True)
class ProductionOptions:
    """`left_out` are stage fields that the direct fit ignores. `compare` adds the other methods."""

    method: Method = "multinomial_glm"
    fit: FitOptions = field(default_factory=FitOptions)
    cuts: Cuts = field(default_factory=Cuts)
    larvae: Larvae | None = None
    left_out: tuple[str, ...] = ()
    compare: bool = True


@dataclass(frozen=True, eq=False)
class EggProduction:
    """`fits` has the chosen method's fit in each stratum; `others` the other methods' results.

    `ageing` is None if the method needs no ages, or if they came with the cohorts.
    """

    fits: tuple[StratumFit, ...]
    others: tuple[Production, ...]
    cohorts: Cohorts
    options: FitOptions
    notes: Notes
    ageing: AgeingRule | None = None

    @property
    def rows(self) -> tuple[Production, ...]:
        return (*(fit.production for fit in self.fits), *self.others)

    @property
    def whole(self) -> Production:
        """All strata together: `.p0`, `.z`, `.total` and `.spawning_area_km2`."""
        return whole_survey(self.rows)

    @property
    def table(self) -> Table:
        """The production table, which biomass reads."""
        return to_table(self.rows)

    @property
    def spawning(self) -> Mask:
        """The tows of the spawning area."""
        return np.any([fit.stratum.spawning for fit in self.fits], axis=0)


def egg_production(
    tows: StagedTows, options: ProductionOptions | None = None, progress: Progress = silent
) -> EggProduction:
    """Age the eggs, and fit density = P0 · exp(−Z · age) in each stratum's spawning area."""
    options = options or ProductionOptions()
    ageing = Ageing(tows, options.cuts, part(progress, 0, 0.1))
    strata = tows.survey.strata
    spawning = np.any([stratum.spawning for stratum in strata], axis=0)
    larvae, of_larvae = options.larvae.cohorts(tows, spawning) if options.larvae else (None, ())
    left_out, catch = _stage_numbers(tows, options.left_out), Catch(tows.density, tows.aged)
    chosen = curve_fitter(options.method, ageing, larvae, left_out)
    result = fit_strata(
        strata, catch, options.method, chosen, options.fit, part(progress, 0.1, 0.9)
    )
    others, failures, plain = [], [], replace(options.fit, bootstrap=None)
    for method in _other_methods(tows, options):
        other = curve_fitter(method, ageing, larvae, left_out)
        for stratum in strata:
            progress(0.9)
            try:
                production = fit_stratum(stratum, catch, method, other, plain).production
                others.append(replace(production, chosen=False))
            except FitError as error:
                text = tr("{method} is not compared. {cause}", method=method, cause=error)
                failures.append(info("method_not_compared", text))
    notes = (
        *ageing_notes(tows, options.cuts if options.method != "direct" else None),
        *of_larvae,
        *result.notes,
        *_method_notes(options),
        *failures,
    )
    rule = None if options.method == "direct" else AGEING_OF[options.method]
    return replace(result, others=tuple(others), notes=notes, ageing=rule)


def fit_strata(
    strata: Sequence[Stratum],
    catch: Catch,
    method: str,
    chosen: CurveFitter,
    options: FitOptions,
    progress: Progress = silent,
) -> EggProduction:
    """Each stratum on its own, with its cohorts aged by its own Z."""
    fits, parts = [], []
    for stratum, step in steps(strata, progress):
        fits.append(fit := fit_stratum(stratum, catch, method, chosen, options, step))
        cohorts = chosen.cohorts(fit.decay.z if fit.decay else 0.0)
        parts.append(cohorts.take(stratum.member[cohorts.tow]))
    notes = (*(note for fit in fits for note in fit.notes), *_shared_z(fits, options))
    return EggProduction(tuple(fits), (), parts[0].plus(*parts[1:]), options, notes)


def _shared_z(fits: Sequence[StratumFit], options: FitOptions) -> Iterator[Note]:
    if options.mortality.sd and sum(fit.production.total.value > 0 for fit in fits) > 1:
        text = tr(
            "The error of the given Z is taken to be independent in each stratum, so it partly "
            "cancels in their sum. If Z would be wrong alike in all, the CV of the sum is too low: "
            "a run without strata shows by about how much."
        )
        yield warning("z_error_by_stratum", text)


def _stage_numbers(tows: StagedTows, fields: Sequence[str]) -> list[int]:
    if strangers := [name for name in fields if name not in tows.fields.stages]:
        raise InputError(
            tr(
                "Only stage fields (STAGES) can be left out of the direct fit, and these are "
                "not: {fields}.",
                fields=listing(strangers),
            )
        )
    return [tows.fields.stages.index(name) + 1 for name in fields]


def _other_methods(tows: StagedTows, options: ProductionOptions) -> list[Method]:
    has_multinomial = tows.species.multinomial is not None
    return [
        method
        for method, rule in AGEING_OF.items()
        if options.compare
        and method != options.method
        and (has_multinomial or rule != "multinomial")
    ]


def _method_notes(options: ProductionOptions) -> Iterator[Note]:
    if options.method in ("gam_glm", "lo_nls"):
        text = tr(
            "Claramunt et al. (2007) advise against {method}. It is here to repeat older work.",
            method=options.method,
        )
        yield warning("legacy_method", text)
    if options.left_out and options.method != "direct":
        text = tr("Stages are left out of the direct fit only, not of the others.")
        yield warning("left_out_stages_ignored", text)
