"""The parameters that say which eggs were staged and how to age them."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.cohorts import Cuts
from ...depm_qgis.eggs.ageing.tows import StagedTows, TowFields
from ...depm_qgis.eggs.incubation.species import PEAK_SD_RANGE_H, Species
from ...depm_qgis.eggs.incubation.species_file import chosen_species
from ..framework.form import Form
from ..framework.inputs import Inputs
from . import survey as survey_form


def declare_staged(form: Form, *, cuts: bool = True) -> None:
    """The stations, their stages, temperature, time and effort, and the species."""
    survey_form.declare_stations(form)
    declare_stages(form)
    declare_temperature(form)
    declare_time(form)
    survey_form.declare_effort(form)
    declare_species(form)
    with form.advanced():
        help = tr(
            "All the eggs in each sample, where only some were staged. The stage counts are "
            "scaled to it."
        )
        form.field("COUNT", tr("Eggs in the whole sample"), help, optional=True, role="count")
        declare_time_format(form)
        declare_peak(form)
        if cuts:
            _declare_cuts(form)


def declare_stages(form: Form, *, optional: bool = False) -> None:
    help = tr(
        "A field for each stage of the incubation model, from the youngest to the oldest. Write 0 "
        "where there were no eggs: a station with an empty count is skipped."
    )
    form.field(
        "STAGES", tr("Eggs in each stage"), help, optional=optional, several=True, role="stages"
    )


def declare_temperature(form: Form, *, optional: bool = False) -> None:
    help = tr("The temperature of the water that the eggs were in, in °C or kelvin.")
    form.field("TEMPERATURE", tr("Temperature (°C)"), help, optional=optional, role="temperature")


def declare_time(form: Form, *, optional: bool = False) -> None:
    """`TIME` and `UTC_OFFSET`."""
    help = tr(
        "A time, a date and time, text such as 02:30, or a number such as 230 or 2.5. It is taken "
        "as local time unless a UTC offset is given."
    )
    form.field("TIME", tr("Time of the tow"), help, optional=optional, role="time")
    help = tr(
        "Give this only if the times are UTC: the hours that local time is ahead of UTC, such as "
        "−4 in Chile, −5 in Peru or 1 in Spain. The spawning peak is in local time."
    )
    form.number("UTC_OFFSET", tr("UTC offset, if times are UTC (hours)"), help, low=-12, high=14)


def declare_time_format(form: Form) -> None:
    formats = {
        "auto": tr("As the numbers suggest"),
        "decimal_hours": tr("Decimal hours (14.5)"),
        "hhmm": tr("Hours and minutes (1430)"),
        "hours_minutes": tr("Hours, a point and minutes (14.30)"),
        "day_fraction": tr("Fraction of a day, as in spreadsheets (0.604)"),
        "hhmmss": tr("Hours, minutes and seconds (143000)"),
    }
    help = tr("What a time means if it is a plain number. The log says how they were read.")
    form.choice("TIME_FORMAT", tr("Time format"), help, formats)


def declare_species(form: Form) -> None:
    """`SPECIES` and `INCUBATION_MODEL`."""
    presets = {
        "anchoveta_north": tr("Anchoveta, northern Chile (12–20 °C)"),
        "anchoveta_centre_south": tr("Anchoveta, centre-south Chile (10–16 °C)"),
        "sardine": tr("Common sardine, centre-south Chile (10–17 °C)"),
    }
    help = tr("A published incubation model of 11 stages, with its spawning peak.")
    form.choice("SPECIES", tr("Species"), help, presets, optional=True)
    help = tr("A file from “Fit incubation models”, for any species. It replaces the one above.")
    form.file("INCUBATION_MODEL", tr("Own incubation model"), help, "JSON (*.json)", optional=True)


def declare_peak(form: Form, help: str | None = None) -> None:
    help = help or tr("By the local clock. Left out, that of the species or incubation model.")
    form.number("PEAK_HOUR", tr("Spawning peak (decimal hour)"), help, low=0, high=24)
    low, high = PEAK_SD_RANGE_H
    help = tr("How widely spawning times scatter around the peak, as a standard deviation.")
    form.number("PEAK_SD", tr("SD of the spawning time (hours)"), help, low=low, high=high)


def _declare_cuts(form: Form) -> None:
    help = tr("Younger cohorts are left out, since their spawning is not over.")
    form.number("MIN_AGE", tr("Youngest cohort (hours)"), help, Cuts.youngest_h, low=0)
    help = tr("Older cohorts are left out, since they have begun to hatch. Older work used 0.9.")
    label = tr("Oldest cohort, as a share of the hatching age")
    form.number("HATCHING_SHARE", label, help, Cuts.hatching_share, low=0, high=1)


def read_model(given: Inputs) -> Species:
    """The species or the user's own model, as it was published or saved."""
    return chosen_species(given.choice("SPECIES"), given.plain("INCUBATION_MODEL"))


def read_model_with_peak(given: Inputs) -> Species:
    hour, sd = given.optional_number("PEAK_HOUR"), given.optional_number("PEAK_SD")
    return read_model(given).with_peak(hour, sd)


def read_fields(given: Inputs) -> TowFields:
    given.require("STAGES")
    return TowFields(
        stages=tuple(given.fields("STAGES")),
        temperature=given.text("TEMPERATURE"),
        time=given.text("TIME"),
        effort=given.optional_text("EFFORT"),
        count=given.optional_text("COUNT"),
        utc_offset_h=given.optional_number("UTC_OFFSET"),
        time_format=given.choice("TIME_FORMAT") or "auto",
    )


def read_tows(given: Inputs) -> StagedTows:
    """The staged stations and their survey. Their notes are said, in case the fit then fails."""
    species, fields = read_model_with_peak(given), read_fields(given)
    tows = StagedTows.read(given.stations(), fields, species, survey_form.read_area(given).survey)
    given.log.say(*tows.notes)
    return tows
