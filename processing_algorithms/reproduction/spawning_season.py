from __future__ import annotations

from ...depm_qgis.base.notes import info
from ...depm_qgis.base.text import tr
from ...depm_qgis.io.reproduction.season import SeasonFields
from ...depm_qgis.report.reproduction.season import season_report, shape_names
from ...depm_qgis.reproduction.season.curve import FALL, PEAK_DAY
from ...depm_qgis.reproduction.season.daily import read_daily_means
from ...depm_qgis.reproduction.season.fit import fit_season
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from . import _forms
from ._forms import fish_field


class SpawningSeason(Algorithm):
    def displayName(self) -> str:
        return tr("Spawning season")

    def explanation(self) -> str:
        return tr(
            "Finds the peak of spawning in each year, and the weeks in which an egg survey would "
            "meet it.\n\n"
            "A curve that rises to a peak and falls again is fitted to the gonad index of single "
            "fish. Years with few samples borrow strength from the others. The curve has one peak "
            "and falls towards zero, so keep to the days around the main season, and leave out "
            "immature fish with a least length.\n\n"
            "Every row is used unless you say otherwise. For hoki, Payá (2020) left out fish under "
            "50 cm."
        )

    def declare(self, form: Form) -> None:
        form.layer("FISH", tr("Fish"), tr("One row for each fish."), "table")
        _forms.declare_date(form, optional=True)
        help = tr("As a ratio or in per cent. Left out, it comes from the weights, in per cent.")
        fish_field(form, "IGS", tr("Gonad index (IGS)"), help)
        _forms.declare_weights(form)
        _forms.declare_sex(form)
        fish_field(form, "LENGTH", tr("Length"), tr("Needed only with a least length."))
        help = tr("Shorter fish are left out. In the unit of the length field.")
        form.number("MIN_LENGTH", tr("Least length"), help, low=0)
        with form.advanced():
            help = tr("With the day of the year, in place of the date.")
            fish_field(form, "YEAR", tr("Year"), help)
            fish_field(form, "DAY", tr("Day of the year"), tr("1 January is day 1."))
            help = tr("A day of the year. The days may run over New Year, as from 300 to 90.")
            form.number("FIRST_DAY", tr("First day to use"), help, low=1, high=366, whole=True)
            form.number("LAST_DAY", tr("Last day to use"), help, low=1, high=366, whole=True)
            help = tr("The exponential has a sharp peak, and the half-normal a round one.")
            form.choice("SHAPE", tr("Shape"), help, {"auto": tr("Best by AIC"), **shape_names()})
        help = tr("A row for each year: its peak, extent and curve, with their errors.")
        form.layer_output("OUTPUT", tr("Spawning seasons"), help, "table")
        form.report()
        form.number_outputs(
            PEAK_DAY=tr("Mean day of the peak (1 January is day 1)"),
            EXTENT_DAYS=tr("Days from the peak to half its height"),
            PEAK_TREND=tr("Trend of the peak (days a year)"),
            EXTENT_TREND=tr("Trend of the extent (days a year)"),
            SURVEY_FIRST_WEEK=tr("First week for a survey"),
            SURVEY_LAST_WEEK=tr("Last week for a survey"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        chosen = _forms.read_fields(given, "date year day igs gonad_weight gutted_weight length")
        means, notes = read_daily_means(
            given.table("FISH"),
            SeasonFields(**chosen),
            least_length=given.optional_number("MIN_LENGTH"),
            days=_forms.read_span(given, "FIRST_DAY", "LAST_DAY", 366),
        )
        log.say(*notes)
        season = fit_season(means, given.choice("SHAPE"), log.progress)
        log.say(*season.notes, info("survey_weeks", season.advice))
        out.layer("OUTPUT", season.table())
        out.report(lambda: season_report(season))
        peak, extent, window = season.peak_trend, season.extent_trend, season.window
        return {
            "PEAK_DAY": season.common(PEAK_DAY).value,
            "EXTENT_DAYS": season.extent_days(season.common(FALL)).value,
            "PEAK_TREND": peak.slope.value if peak else None,
            "EXTENT_TREND": extent.slope.value if extent else None,
            "SURVEY_FIRST_WEEK": window.weeks[0] if window else None,
            "SURVEY_LAST_WEEK": window.weeks[1] if window else None,
        }
