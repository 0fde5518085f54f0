from __future__ import annotations

import math
from dataclasses import replace

from qgis.core import Qgis

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.base.units import HOURS_PER_DAY
from ...depm_qgis.eggs.production.from_cohorts import (
    located_cohorts,
    production_in_area,
    production_in_survey,
)
from ...depm_qgis.io.eggs.cohort_table import CohortFields
from ...depm_qgis.report.eggs.production import production_report
from ...depm_qgis.report.eggs.wording import curve_labels
from ...depm_qgis.workflow.production import production_numbers, read_fit
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form
from . import production_form


class CohortProduction(Algorithm):
    def displayName(self) -> str:
        return tr("P0 and Z from eggs already aged")

    def explanation(self) -> str:
        return tr(
            "Estimates daily egg production and mortality from eggs that are already aged, here "
            "or in another program.\n\n"
            "Give a row for each tow and daily cohort, with its eggs and age. Cohorts that could "
            "have been caught but were not need rows with 0 eggs. The output of “Age eggs into "
            "daily cohorts” needs no field to be chosen.\n\n"
            "If the rows are points, the spawning area and each tow's weight come from their "
            "tiles, so include the empty stations. For a plain table, give the spawning area and "
            "only the rows that lie in it."
        )

    def declare(self, form: Form) -> None:
        help = tr("A row for each tow and daily cohort: points, or a plain table.")
        form.layer("COHORTS", tr("Daily cohorts"), help, "table")
        _field(form, "COUNT", tr("Eggs in the cohort"), tr("They may be fractional."))
        _field(form, "AGE", tr("Age of the cohort"), tr("In hours, unless another unit is chosen."))
        help = tr("The sea surface that the tow sampled. Left out, counts are per m² already.")
        _field(form, "EFFORT", tr("Area sampled (m²)"), help)
        help = tr("The name of each row's tow. Left out, rows at one position are one tow.")
        _field(form, "TOW", tr("Tow"), help)
        _field(form, "STRATUM", tr("Stratum"), tr("Each stratum is fitted on its own."))
        help = tr("Give this for a plain table. All its rows are then taken to lie in that area.")
        form.number("SPAWNING_AREA_KM2", tr("Spawning area (km²)"), help, low=0)
        form.choice(
            "METHOD", tr("Method"), tr("How the mortality curve is fitted."), curve_labels()
        )
        production_form.declare_mortality(form)
        survey_form.declare_boundary(form, of="COHORTS")
        with form.advanced():
            self._declare_rare(form)
        production_form.declare_table(form, "OUTPUT")
        form.report()
        production_form.declare_numbers(form)

    def _declare_rare(self, form: Form) -> None:
        help = tr("For a plain table with strata: each row's stratum's spawning area, in km².")
        _field(form, "SPAWNING_AREA_FIELD", tr("Spawning area of the stratum"), help)
        units = {"hours": tr("Hours"), "days": tr("Days")}
        form.choice("AGE_UNIT", tr("Unit of the ages"), tr("That of the age field."), units)
        help = tr("Younger cohorts are left out. 4 is usual, if the table still has them.")
        form.number("MIN_AGE", tr("Youngest cohort (hours)"), help, 0, low=0)
        help = tr("Cohorts of this age or more are left out, since they have begun to hatch.")
        form.number("MAX_AGE", tr("Oldest cohort (hours)"), help, low=0)
        production_form.declare_fit(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        fields, options = _read_fields(given), read_fit(given)
        curve, progress = given.choice("METHOD"), part(log.progress, 0, 0.9)
        area = given.optional_text("SPAWNING_AREA_FIELD") or given.optional_number(
            "SPAWNING_AREA_KM2"
        )
        if area is not None:
            table = given.table("COHORTS")
            result = production_in_area(table, fields, area, curve, options, progress)
        elif given.source("COHORTS").wkbType() == Qgis.WkbType.NoGeometry:
            parameter = given.label("SPAWNING_AREA_KM2")
            raise InputError(tr("The cohorts have no positions, so give {area}.", area=parameter))
        else:
            cohorts, tows = located_cohorts(given.stations("COHORTS"), fields)
            water = replace(survey_form.read_area(given), stratum=cohorts.fields.stratum)
            survey = water.survey(tows, cohorts.density)
            log.say(*survey.notes)
            result = production_in_survey(cohorts, survey, curve, options, progress)
        log.say(*result.notes)
        out.layer("OUTPUT", result.table)
        out.report(lambda: production_report(result))
        return production_numbers(result.whole)


def _field(form: Form, name: str, label: str, help: str) -> None:
    form.field(name, label, help, of="COHORTS", optional=True)


def _read_fields(given: Inputs) -> CohortFields:
    return CohortFields(
        count=given.optional_text("COUNT"),
        age=given.optional_text("AGE"),
        effort=given.optional_text("EFFORT"),
        tow=given.optional_text("TOW"),
        stratum=given.optional_text("STRATUM"),
        age_unit_h=HOURS_PER_DAY if given.choice("AGE_UNIT") == "days" else 1.0,
        youngest_h=given.number("MIN_AGE"),
        oldest_h=given.number("MAX_AGE") if given.has("MAX_AGE") else math.inf,
    )
