"""The parameters with which a comparison of designs reaches egg production and biomass."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.simulation.fishing import USUAL_HAULS_PER_DAY
from ...depm_qgis.cruise.simulation.past_stages import LARGEST_COHORT_CV
from ...depm_qgis.eggs.production.decay import LARGEST_Z
from ..framework.form import Form
from . import eggs as eggs_form


def declare_spawning(form: Form) -> None:
    eggs_form.declare_species(form)
    help = tr(
        "The fish or hauls of a past survey, or their table from “Adult parameters”. They show how "
        "many hauls a CV of biomass needs. Unless days of fishing are given, the best are found."
    )
    form.layer("ADULTS", tr("Past adults"), help, "table", optional=True)
    help = tr("Those that catch enough mature females, with the time to find the fish.")
    form.number("HAULS_PER_DAY", tr("Hauls in a day of fishing"), help, USUAL_HAULS_PER_DAY, low=0)
    with form.advanced():
        help = tr("With the CV of the adult parameters, in place of past adults: their hauls.")
        form.number("ADULT_HAULS", tr("Hauls that gave that CV"), help, low=2, whole=True)
        eggs_form.declare_stages(form, optional=True)
        eggs_form.declare_temperature(form, optional=True)
        eggs_form.declare_time(form, optional=True)
        eggs_form.declare_time_format(form)
        eggs_form.declare_peak(form)
        _declare_numbers(form)


def _declare_numbers(form: Form) -> None:
    help = tr("That of the simulated eggs. Left out, it is fitted to the past survey's stages.")
    form.number("TRUE_Z", tr("True mortality Z (per day)"), help, low=0, high=LARGEST_Z)
    help = tr(
        "How much one night's spawning at a station differs from another's, as a fraction. Left "
        "out, it is fitted to the past survey's stages. The simulated example has 0.58."
    )
    form.number("COHORT_CV", tr("CV between nights"), help, low=0, high=LARGEST_COHORT_CV)
    help = tr(
        "It sets how many eggs are staged: 0.05 for a CalVET net. Left out, it is the area sampled "
        "by a tow, or else the past survey's staged eggs over their density."
    )
    form.number("TOW_AREA_M2", tr("Area whose eggs are staged (m²)"), help, low=0)
    help = tr("The same in all the area. Left out, that of the nearest past station.")
    form.number("WATER_TEMPERATURE", tr("Water temperature (°C)"), help, low=-2, high=35)
    help = tr(
        "Give it if the analysis will have a prior Z from earlier surveys; 0 means that Z is known "
        "exactly. Left out, each survey estimates its own Z."
    )
    form.number("Z_SD", tr("SD of a prior Z (per day)"), help, low=0)
