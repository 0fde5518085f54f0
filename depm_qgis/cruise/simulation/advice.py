"""Which design to sail."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.errors import InputError
from ...base.estimate import Estimate
from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.table import Table
from ...base.text import number, percent, tr
from ..planning.plan import Plan, plan_transects
from .designs import Simulation
from .outcomes import MEASURES, Outcome

USUAL_TARGET_CV = 0.2


@dataclass(frozen=True)
class Goal:
    """A design's CV is its relative RMSE, so that it counts any bias."""

    target_cv: float | None = None
    max_days: float | None = None
    estimator: str = "mean"
    adult_cv: float | None = None

    def __post_init__(self) -> None:
        if self.target_cv is None and self.max_days is None:
            object.__setattr__(self, "target_cv", USUAL_TARGET_CV)
        if any(limit is not None and not limit > 0 for limit in (self.target_cv, self.max_days)):
            raise InputError(
                tr("The target CV and the ship days must be above zero, or left empty.")
            )

    def is_precise(self, outcome: Outcome) -> bool:
        return outcome.rmse.value <= (self.target_cv or math.inf)

    def is_affordable(self, outcome: Outcome) -> bool:
        return outcome.ship_days.value <= (self.max_days or math.inf)

    def biomass_cv(self, outcome: Outcome) -> Estimate:
        """√(CV² of eggs + CV² of adults), as for Parker's equation with independent parts."""
        if self.adult_cv is None:
            return Estimate(math.nan)
        cv = math.hypot(outcome.rmse.value, self.adult_cv)
        return Estimate.normal(cv, outcome.rmse.se * outcome.rmse.value / cv if cv else 0)


@dataclass(frozen=True, eq=False)
class Advice:
    simulation: Simulation
    goal: Goal

    @cached_property
    def candidates(self) -> list[Outcome]:
        """The outcomes of the goal's estimator, cheapest first."""
        ours = (o for o in self.simulation.outcomes if o.estimator == self.goal.estimator)
        return sorted(ours, key=lambda outcome: outcome.ship_days.value)

    @cached_property
    def chosen(self) -> Outcome:
        """The cheapest that meets the goal; else the best affordable; else the cheapest."""
        affordable = list(filter(self.goal.is_affordable, self.candidates))
        precise = list(filter(self.goal.is_precise, affordable))
        if precise and self.goal.target_cv:
            return precise[0]
        return min(affordable, key=lambda outcome: outcome.rmse.value, default=self.candidates[0])

    @property
    def is_met(self) -> bool:
        return self.goal.is_precise(self.chosen) and self.goal.is_affordable(self.chosen)

    def plan(self, progress: Progress = silent) -> Plan:
        """The chosen design, from the simulated start of most typical cost that can be afforded."""
        simulation, design = self.simulation, self.chosen.design
        days, usual = simulation.days_by_start[design], self.chosen.ship_days.value
        affordable = days <= max(self.goal.max_days or math.inf, usual + 1e-9)
        start = simulation.starts[
            int(np.argmin(np.where(affordable, np.abs(days - usual), np.inf)))
        ]
        return plan_transects(
            simulation.area, design, simulation.ship, start=start, progress=progress
        )

    def table(self) -> Table:
        """A row for each design and estimator. A column `x_se` is the Monte Carlo error of `x`."""
        rows = []
        for outcome in self.simulation.outcomes:
            figures = {name: getattr(outcome, name) for name in MEASURES}
            figures["biomass_cv"] = self.goal.biomass_cv(outcome)
            row = {
                "transect_spacing": float(outcome.design.transect_spacing),
                "station_spacing": float(outcome.design.station_spacing),
                "spacing_unit": outcome.design.unit,
                "estimator": outcome.estimator,
                "chosen": int(outcome is self.chosen),
            }
            for name, figure in figures.items():
                row |= {name: figure.value, f"{name}_se": figure.se}
            rows.append(row)
        return Table.from_rows(rows)

    @property
    def verdict(self) -> Note:
        """The answer in a sentence: a warning if the goal is not met."""
        goal, chosen = self.goal, self.chosen
        words = {
            "design": _describe(chosen),
            "target": percent(goal.target_cv or math.nan),
            "days": number(goal.max_days or math.nan),
        }
        if not goal.is_affordable(chosen):
            text = tr(
                "No design fits in {days} ship {days:day|days}. The cheapest is {design}. Try "
                "wider spacings.",
                **words,
            )
            return warning("too_few_days", text)
        if not goal.target_cv:
            text = tr(
                "The most precise design within {days} ship {days:day|days} is {design}.", **words
            )
            return info("best_within_days", text)
        if goal.is_precise(chosen):
            text = tr("The cheapest design that meets a CV of {target} is {design}.", **words)
            return info("target_met", text)
        if costly := list(filter(goal.is_precise, self.candidates)):
            text = tr(
                "No design meets a CV of {target} within {days} ship {days:day|days}. The nearest "
                "is {design}. To meet it takes {costly}.",
                costly=_describe(costly[0]),
                **words,
            )
            return warning("target_needs_more_days", text)
        text = tr(
            "No design meets a CV of {target}. The nearest is {design}. Try closer spacings, or "
            "ask for less.",
            **words,
        )
        return warning("target_missed", text)

    @property
    def notes(self) -> Notes:
        goal, chosen, notes = self.goal, self.chosen, []
        if self.is_met and chosen.rmse.high > (goal.target_cv or math.inf):
            text = tr(
                "The chosen design meets the target by less than its Monte Carlo error ({cv} ± "
                "{error}). Use more replicates, or take a closer design to be safe.",
                cv=percent(chosen.rmse.value),
                error=percent(chosen.rmse.high - chosen.rmse.value),
            )
            notes.append(warning("target_barely_met", text))
        if chosen.coverage.high < 0.9:
            text = tr(
                "With the chosen design and estimator, the 95% interval held the true mean in only "
                "{share} of the surveys. Expect such a survey to state too small an error.",
                share=percent(chosen.coverage.value, 0),
            )
            notes.append(warning("low_coverage", text))
        if self.simulation.sampling.rule:
            text = tr(
                "The planned stations and their ship days run out to the boundary. The offshore "
                "rule decides at sea which are dropped, and the table counts only those made."
            )
            notes.append(info("offshore_rule", text))
        return tuple(notes)


def _describe(outcome: Outcome) -> str:
    return tr(
        "{spacings} (transects × stations; {days} ship days, CV {cv})",
        spacings=outcome.design.label,
        days=number(outcome.ship_days.value, 3),
        cv=percent(outcome.rmse.value),
    )
