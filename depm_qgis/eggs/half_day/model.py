"""The half-day interval model of the Peruvian survey (Santander et al. 1984, Eq. 14)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, special

from ...base.arrays import Floats
from ...base.errors import FitError, InputError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, serious, warning
from ...base.table import Table
from ...base.text import listing, number, tr
from ...base.units import HOURS_PER_DAY
from ...io.eggs.half_day import (
    DISINTEGRATED,
    INTERVAL_H,
    STAGED,
    START_DAYS,
    CategoryTotals,
)
from ..production.stratum_fit import mortality_warnings
from ..production.summary import NOTHING, UNKNOWN, Production, to_table

METHOD = "interval"
FITTED = ("A1", "A2", "B1", "B2")
_LARGEST_Z = 10.0
_FEWEST_EGGS = 1e7  # A day's spawning of about 200 kg of anchovy.


@dataclass(frozen=True, eq=False)
class IntervalFit:
    """`staged` holds the totals as given, and `eggs` those with all other eggs shared out."""

    staged: Mapping[str, float]
    eggs: Mapping[str, float]
    start_days: Mapping[str, float]
    production: Production
    notes: Notes

    def stock(self, age_days: Floats) -> Floats:
        """What is left of one day's eggs at each age."""
        return self.production.total.value * np.exp(-self.production.z.value * age_days)

    @property
    def table(self) -> Table:
        """The production table, which biomass reads."""
        return to_table([self.production])

    def category_table(self) -> Table:
        starts = np.array([self.start_days[name] for name in FITTED])
        expected = self.production.total.value * _survival(self.production.z.value, starts)
        fitted = dict(zip(FITTED, expected.tolist(), strict=True))
        return Table.from_rows(
            {
                "category": name,
                "from_age_h": HOURS_PER_DAY * self.start_days[name],
                "staged_eggs": self.staged[name],
                "total_eggs": total,
                "fitted_eggs": fitted.get(name, math.nan),
            }
            for name, total in self.eggs.items()
        )


def interval_production(
    totals: CategoryTotals, inshore_eggs: float = 0.0, fixed_z: float | None = None
) -> IntervalFit:
    """Fit P_i = P0 · exp(−Z tᵢ) · (1 − exp(−Z/2)) / (Z/2) by unweighted least squares.

    tᵢ is the age in days at which an interval starts, and P0 is a total, in eggs per day.
    """
    if lacking := [name for name in FITTED if name not in totals.eggs]:
        raise InputError(
            tr(
                "The model needs the age categories A1, A2, B1 and B2, and lacks {categories}. "
                "Write 0 for one without eggs.",
                categories=listing(lacking),
            )
        )
    if fixed_z is not None and not 0 <= fixed_z <= _LARGEST_Z:
        raise InputError(tr("A fixed Z must be from 0 to {most} per day.", most=number(_LARGEST_Z)))
    eggs, notes = _shared_out(totals.eggs, inshore_eggs)
    starts = {**START_DAYS, **totals.start_days}
    observed, start_days = np.array([(eggs[name], starts[name]) for name in FITTED]).T
    if not any(eggs.values()):
        total, z = NOTHING, UNKNOWN
        notes += (warning("no_production", tr("No eggs were found.")),)
    else:
        total, z, df = _fit(observed, start_days, fixed_z)
        notes += (*_total_warnings(total, df), *(mortality_warnings(z) if fixed_z is None else ()))
    production = Production("", METHOD, total, z, totals.spawning_area_km2, totals.area_km2)
    return IntervalFit(totals.eggs, eggs, starts, production, (*totals.notes, *notes))


def _shared_out(given: Mapping[str, float], inshore: float) -> tuple[dict[str, float], Notes]:
    """Disintegrated eggs go to their half-day, then inshore ones to all, each in proportion."""
    eggs = {name: given[name] for name in STAGED if name in given}
    absent: set[str] = set()
    extras = [(given.get(name, 0.0), among) for name, among in DISINTEGRATED.items()]
    for extra, among in [*extras, (inshore, STAGED)]:
        if not extra:
            continue
        present = [name for name in among if name in eggs]
        absent |= set(among) - set(present)
        if not (staged := sum(eggs[name] for name in present)):
            raise InputError(
                tr(
                    "Disintegrated or inshore eggs cannot be shared among {categories}, which "
                    "hold no eggs.",
                    categories=listing(among),
                )
            )
        eggs |= {name: eggs[name] * (1 + extra / staged) for name in present}
    text = tr(
        "The table lacks the categories {categories}, so the others take all the disintegrated "
        "and inshore eggs. That overstates production, unless those categories were empty.",
        categories=listing(sorted(absent)),
    )
    return eggs, (serious("categories_lacking", text),) if absent else ()


def _survival(z: float, start_days: Floats) -> Floats:
    return np.exp(-z * start_days) * special.exprel(-z * INTERVAL_H / HOURS_PER_DAY)


def _fit(
    observed: Floats, start_days: Floats, fixed_z: float | None
) -> tuple[Estimate, Estimate, int]:
    """P0 is linear given Z, which leaves a search in one dimension. Covariance s² (J′J)⁻¹."""
    if np.count_nonzero(observed) < (2 if fixed_z is None else 1):
        raise FitError(
            tr(
                "Too few of the categories A1, A2, B1 and B2 hold eggs for a mortality curve. "
                "With eggs in one of them, give Z (FIXED_Z)."
            )
        )
    unit = float(observed.max())
    y, left = observed / unit, partial(_survival, start_days=start_days)

    def level(z: float) -> float:
        return float(left(z) @ y / np.sum(left(z) ** 2))

    def squares(z: float) -> float:
        return float(np.sum((y - level(z) * left(z)) ** 2))

    z = _best_z(squares) if fixed_z is None else fixed_z
    slope = level(z) * (left(z + 1e-6) - left(z - 1e-6)) / 2e-6
    jacobian = np.column_stack([left(z), slope][: 2 if fixed_z is None else 1])
    df = len(y) - jacobian.shape[1]
    se = np.sqrt(squares(z) / df * np.diag(np.linalg.inv(jacobian.T @ jacobian)))
    mortality = Estimate.normal(z, se[1], df) if fixed_z is None else Estimate(z, 0.0, z, z)
    return Estimate.lognormal(level(z), se[0]).times(unit), mortality, df


def _best_z(squares: Callable[[float], float]) -> float:
    tried = np.linspace(-_LARGEST_Z, _LARGEST_Z, 201)
    best = int(np.argmin([squares(z) for z in tried]))
    if best in (0, len(tried) - 1):
        raise FitError(
            tr("No credible mortality fits the four totals. Check them, or give Z (FIXED_Z).")
        )
    bounds = tried[best - 1], tried[best + 1]
    return float(optimize.minimize_scalar(squares, bounds=bounds, options={"xatol": 1e-10}).x)


def _total_warnings(total: Estimate, df: int) -> Iterator[Note]:
    wide = Estimate.lognormal(total.value, total.se, df)
    text = tr(
        "The CV comes from the scatter of four totals about the curve, with {df} degrees of "
        "freedom, and leaves out the sampling of stations. Student's t would widen the 95% "
        "interval to {low} to {high} eggs a day.",
        df=df,
        low=number(wide.low, 3),
        high=number(wide.high, 3),
    )
    yield warning("cv_of_four_totals", text)
    if total.value < _FEWEST_EGGS:
        text = tr("That is too few eggs for a survey. Check that they are eggs in the sea.")
        yield serious("too_few_eggs", text)
