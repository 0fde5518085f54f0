"""Which design to sail."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.notes import Note, Notes, info, warning
from ...base.progress import Progress, silent
from ...base.text import number, percent, tr
from ..planning.design import Design
from ..planning.plan import Plan, plan_transects
from .designs import Simulation
from .outcomes import Outcome
from .split import Goal, Option, Quantity


@dataclass(frozen=True, eq=False)
class Advice:
    simulation: Simulation
    goal: Goal

    @cached_property
    def options(self) -> list[Option]:
        """One for each design and estimator. In a series it has the worst CV, and the most days."""
        goal, ship, options = self.goal, self.simulation.ship, []
        for outcomes in self._by_group.values():
            costliest = max(outcomes, key=lambda o: o.ship_days.value)
            alike = [
                replace(o, stations=costliest.stations, ship_days=costliest.ship_days)
                for o in outcomes
            ]
            hauls = max(goal.best_hauls(o, ship) or 0 for o in alike) or None
            each = (goal.option(o, ship, hauls) for o in alike)
            options.append(max(each, key=lambda option: option.cv.value))
        return options

    def by_group(self, option: Option) -> list[Option]:
        """The same design and hauls, in each survey of the series."""
        outcomes = self._by_group[option.outcome.design, option.outcome.estimator]
        return [self.goal.option(o, self.simulation.ship, option.hauls) for o in outcomes]

    @cached_property
    def _by_group(self) -> dict[tuple[Design, str], list[Outcome]]:
        found = defaultdict(list)
        for outcome in self.simulation.outcomes:
            found[outcome.design, outcome.estimator].append(outcome)
        return found

    @cached_property
    def candidates(self) -> list[Option]:
        """The options of the goal's estimator, cheapest first."""
        ours = (x for x in self.options if x.outcome.estimator == self.goal.estimator)
        return sorted(ours, key=lambda option: option.ship_days.value)

    @cached_property
    def chosen(self) -> Option:
        """The cheapest that meets the goal; else the best affordable; else the cheapest."""
        affordable = list(filter(self.goal.is_affordable, self.candidates))
        precise = list(filter(self.goal.is_precise, affordable))
        if precise and self.goal.target_cv:
            return precise[0]
        return min(affordable, key=lambda option: option.cv.value, default=self.candidates[0])

    @property
    def is_met(self) -> bool:
        return self.goal.is_precise(self.chosen) and self.goal.is_affordable(self.chosen)

    def plan(self, progress: Progress = silent) -> Plan:
        """The chosen design, from the simulated start of most typical cost that can be afforded."""
        simulation, chosen = self.simulation, self.chosen
        design, usual = chosen.outcome.design, chosen.outcome.ship_days.value
        extra = simulation.days_by_start(design) - usual
        affordable = extra <= max((self.goal.max_days or math.inf) - chosen.ship_days.value, 1e-9)
        start = simulation.starts[int(np.argmin(np.where(affordable, np.abs(extra), np.inf)))]
        ship = replace(simulation.ship, fishing_days=chosen.fishing_days)
        return plan_transects(simulation.area, design, ship, start=start, progress=progress)

    @property
    def verdict(self) -> Note:
        """The answer in a sentence: a warning if the goal is not met."""
        goal, chosen = self.goal, self.chosen
        words = {
            "design": self._describe(chosen),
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
        if (
            goal.max_days
            and (open_ended := replace(self, goal=replace(goal, max_days=None))).is_met
        ):
            text = tr(
                "No design meets a CV of {target} within {days} ship {days:day|days}. The nearest "
                "is {design}. To meet it takes {costly}.",
                costly=self._describe(open_ended.chosen),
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
        return (*self._precision_notes(), *self._scope_notes())

    def _precision_notes(self) -> Iterator[Note]:
        goal, chosen = self.goal, self.chosen
        # Hauls are added only until the target is met, so it always is by a hair.
        is_tight = goal.splits_days(self.simulation.ship)
        limit = (goal.target_cv or math.inf) * (1.1 if is_tight else 1)
        if self.is_met and chosen.cv.high > limit:
            text = tr(
                "The chosen design meets the target by less than its Monte Carlo error ({cv} ± "
                "{error}). Use more replicates, or take a closer design to be safe.",
                cv=percent(chosen.cv.value),
                error=percent(chosen.cv.high - chosen.cv.value),
            )
            yield warning("target_barely_met", text)
        if chosen.outcome.coverage.high < 0.9:
            text = tr(
                "With the chosen design and estimator, the 95% interval held the true mean in only "
                "{share} of the surveys. Expect such a survey to state too small an error.",
                share=percent(chosen.outcome.coverage.value, 0),
            )
            yield warning("low_coverage", text)
        if (failed := max(x.outcome.z_failed for x in self.by_group(chosen))) > 0:
            text = tr(
                "With the chosen design, up to {share} of the surveys caught too few eggs to "
                "estimate Z. There it was fixed at 0, which makes production too low.",
                share=percent(failed),
            )
            yield warning("z_not_estimated", text, only_if=failed > 0.02)

    def _scope_notes(self) -> Iterator[Note]:
        simulation, cvs = self.simulation, [x.cv.value for x in self.by_group(self.chosen)]
        if len(cvs) > 1:
            text = tr(
                "Each design is judged by the worst of {count} past surveys. The chosen one has a "
                "CV from {best} to {worst}, with a median of {median}, and does worst in {group}.",
                count=len(cvs),
                best=percent(min(cvs)),
                worst=percent(max(cvs)),
                median=percent(float(np.median(cvs))),
                group=self.chosen.outcome.group,
            )
            yield info("worst_group", text)
        if self.goal.has_adults and not simulation.is_staged:
            text = tr(
                "This CV of biomass leaves out the errors of ageing eggs and of their mortality, "
                "so it is too low. Choose a species (SPECIES) to include them."
            )
            yield warning("biomass_without_ageing", text)
        if simulation.sampling.rule:
            text = tr(
                "The planned stations and their ship days run out to the boundary. The offshore "
                "rule decides at sea which are dropped, and the table counts only those made."
            )
            yield info("offshore_rule", text)

    def _describe(self, option: Option) -> str:
        words = {
            "spacings": option.outcome.design.label,
            "days": number(option.ship_days.value, 3),
            "cv": percent(option.cv.value),
            "label": cv_names()[self.goal.quantity],
        }
        if option.hauls is None:
            return tr("{spacings} (transects × stations; {days} ship days; {label} {cv})", **words)
        return tr(
            "{spacings} with {hauls} hauls (transects × stations; {days} ship days, {fishing} of "
            "them fishing; {label} {cv})",
            hauls=option.hauls,
            fishing=number(option.fishing_days, 3),
            **words,
        )


def cv_names() -> dict[Quantity, str]:
    return {
        "eggs": tr("CV of the egg total"),
        "production": tr("CV of egg production"),
        "biomass": tr("CV of biomass"),
    }
