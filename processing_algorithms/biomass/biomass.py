from __future__ import annotations

import math

from ...depm_qgis.adults.parameters import labels, read_parameters
from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.estimate import Estimate
from ...depm_qgis.base.text import tr
from ...depm_qgis.biomass.parker import spawning_biomass
from ...depm_qgis.eggs.production.summary import read_chosen
from ...depm_qgis.io.fish.results import NAMES
from ...depm_qgis.report.biomass.total import biomass_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results

_LARGEST_CV = {"TOTAL_PRODUCTION": 3.0, **dict.fromkeys(map(str.upper, NAMES), 1.0)}
"""A larger CV is surely a percentage. The mean of what cannot be negative has a CV of 1 at most."""


class Biomass(Algorithm):
    def displayName(self) -> str:
        return tr("Spawning biomass")

    def explanation(self) -> str:
        return tr(
            "Divides the daily egg production by the eggs that a gram of fish spawns in a day, "
            "to give the spawning biomass in tonnes, by stratum and in all.\n\n"
            "Give the table of any egg production algorithm and the table of “Adult parameters”. "
            "Strata are matched by name; where only the eggs have strata, they share the adults. "
            "Or type the numbers, each with its CV.\n\n"
            "A number that is typed beside a table of adults replaces that parameter in every "
            "stratum: a spawning fraction from other years, say. The report shows which "
            "parameter adds most to the variance."
        )

    def declare(self, form: Form) -> None:
        help = tr("The table that an egg production algorithm wrote. Its chosen rows are used.")
        form.layer("PRODUCTION", tr("Egg production"), help, "table", optional=True)
        help = tr("The table that “Adult parameters” wrote.")
        form.layer("PARAMETERS", tr("Adult parameters"), help, "table", optional=True)
        help = tr("Labels the result for a series, and picks among adults of several years.")
        form.number("YEAR", tr("Year"), help, whole=True)
        help = tr("P0 × the area that it refers to, in place of the table.")
        _declare_number(form, "TOTAL_PRODUCTION", tr("Daily egg production (eggs/day)"), help)
        for name, label in labels().items():
            help = tr("In place of the adults' table, or of its value for this parameter.")
            _declare_number(form, name.upper(), label, help)
        with form.advanced():
            help = tr("Give every stratum the parameters of all hauls together.")
            form.switch("POOL_ADULTS", tr("Pool the hauls of all strata"), help)
            help = tr("Turn this off to repeat older work, which took the covariances as zero.")
            form.switch("COVARIANCES", tr("Use the adults' covariances"), help, default=True)
        help = tr("A row for each stratum, and the row “total” for the whole survey.")
        form.layer_output("OUTPUT", tr("Spawning biomass"), help, "table")
        form.report()
        form.number_outputs(BIOMASS_T=tr("Spawning biomass (t)"), CV=tr("CV of the biomass"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        if not given.has("PARAMETERS"):
            given.require(*map(str.upper, NAMES))
        result = spawning_biomass(
            _read_production(given),
            read_parameters(given.table("PARAMETERS")) if given.has("PARAMETERS") else (),
            fixed={name: typed for name in NAMES if (typed := _read_number(given, name.upper()))},
            year=given.optional_integer("YEAR"),
            pool_adults=given.switch("POOL_ADULTS"),
            covariances=given.switch("COVARIANCES"),
        )
        log.say(*result.notes)
        out.layer("OUTPUT", result.table())
        out.report(lambda: biomass_report(result))
        return {"BIOMASS_T": result.total.tonnes.value, "CV": result.total.tonnes.cv}


def _declare_number(form: Form, name: str, label: str, help: str) -> None:
    form.number(name, label, help, low=0)
    help = tr("A fraction: 0.25 for 25%. Left out, it is unknown, and biomass gets no CV.")
    form.number(f"{name}_CV", tr("{parameter}: CV", parameter=label), help, low=0)


def _read_number(given: Inputs, name: str) -> Estimate | None:
    if not given.has(name) and not given.has(f"{name}_CV"):
        return None
    value, cv = given.number(name), given.optional_number(f"{name}_CV")
    if cv is not None and cv > _LARGEST_CV[name]:
        text = tr(
            "{parameter} must be a fraction: 0.25 for 25%.", parameter=given.label(f"{name}_CV")
        )
        raise InputError(text)
    return Estimate(value, math.nan if cv is None else value * cv)


def _read_production(given: Inputs) -> dict[str, Estimate]:
    typed = _read_number(given, "TOTAL_PRODUCTION")
    if given.has("PRODUCTION") == (typed is not None):
        raise InputError(
            tr(
                "Give either {table} or {number}, and not both.",
                table=given.label("PRODUCTION"),
                number=given.label("TOTAL_PRODUCTION"),
            )
        )
    if typed is not None:
        return {"": typed}
    return {row.stratum: row.total for row in read_chosen(given.table("PRODUCTION"))}
