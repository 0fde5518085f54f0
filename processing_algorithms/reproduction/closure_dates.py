from __future__ import annotations

from dataclasses import fields
from typing import Any

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.reproduction.closure import closure_report
from ...depm_qgis.reproduction.weekly.closure import closure_dates
from ...depm_qgis.reproduction.weekly.rule import ClosureRule, MonthDay
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from . import _forms

_USUAL = ClosureRule()


class ClosureDates(Algorithm):
    def displayName(self) -> str:
        return tr("Closure dates")

    def explanation(self) -> str:
        return tr(
            "Applies the reproductive closure rule to weekly IGS and IAD, for this season and "
            "for past ones.\n\n"
            "The defaults are the rule for anchoveta in northern Chile. A week qualifies with IGS "
            "≥ 6 and IAD ≥ 25. The second such week closes the fishery for 45 days, from the "
            "Monday after its Friday bulletin. Without that by 24 August, it closes from 25 "
            "August. After that, each IAD ≥ 35 closes 10 more days.\n\n"
            "Every number can be changed, to see what another rule would have done. The legal "
            "dates are those that the authority decrees."
        )

    def declare(self, form: Form) -> None:
        _forms.declare_weeks(form)
        help = tr("In per cent. A week without it does not qualify.")
        form.field("IGS", tr("Gonad index (IGS)"), help, of="WEEKS", default="igs")
        form.field("IAD", tr("Spawning activity index (IAD)"), help, of="WEEKS", default="iad")
        _declare_limits(form)
        help = tr("The year in which it began. Left out, the report charts the latest season.")
        form.number("CHART_YEAR", tr("Season to chart"), help, whole=True)
        with form.advanced():
            _declare_calendar(form)
        help = tr("A row for each closure. Its first and last day are both closed.")
        form.layer_output("OUTPUT", tr("Closures"), help, "table")
        help = tr("A row for each season: when the rule was met, and how much it protected.")
        form.layer_output("SEASONS", tr("Replay by season"), help, "table", by_default=False)
        help = tr(
            "A row for each week: whether it qualified, and how many of its days were closed."
        )
        form.layer_output("WEEKLY", tr("Replay by week"), help, "table", by_default=False)
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        year, week, igs, iad = (given.text(name) for name in ("YEAR", "WEEK", "IGS", "IAD"))
        closures = closure_dates(given.table("WEEKS"), year, week, igs, iad, _read_rule(given))
        log.say(*closures.notes)
        out.layer("OUTPUT", closures.table())
        out.layer("SEASONS", closures.replay())
        out.layer("WEEKLY", closures.weekly())
        out.report(lambda: closure_report(closures, given.optional_integer("CHART_YEAR")))
        return {}


def _declare_limits(form: Form) -> None:
    help = tr("A week qualifies if both indices are at or above their limits.")
    form.number("IGS_LIMIT", tr("IGS limit (%)"), help, _USUAL.igs_limit, low=0, high=100)
    form.number("IAD_LIMIT", tr("IAD limit (%)"), help, _USUAL.iad_limit, low=0, high=100)
    help = tr("The week that completes this count triggers the closure.")
    _whole(form, "WEEKS_NEEDED", tr("Qualifying weeks needed"), help, 1, 53)
    help = tr("The first and the last day both count.")
    _whole(form, "CLOSURE_DAYS", tr("Days of the closure"), help, 1, 366)
    help = tr("After a closure, a bulletin with this IAD or more closes the fishery again.")
    label = tr("IAD limit for an extension (%)")
    form.number("EXTENSION_IAD", label, help, _USUAL.extension_iad, low=0, high=100)
    _whole(form, "EXTENSION_DAYS", tr("Days of an extension"), tr("0 for no extensions."), 0, 366)


def _declare_calendar(form: Form) -> None:
    help = tr("In the official rule they need not be.")
    form.switch("CONSECUTIVE", tr("Qualifying weeks must be consecutive"), help)
    help = tr("Weeks outside the season play no part. A week goes with its Thursday.")
    _date(form, "SEASON_START", tr("Start of the season"), help)
    _date(form, "SEASON_END", tr("End of the season"), help)
    help = tr("The last day on which a bulletin can trigger the closure.")
    _date(form, "DEADLINE", tr("Deadline"), help)
    help = tr("The closure that applies if none is triggered by the deadline.")
    _date(form, "FALLBACK_START", tr("Start of the fallback closure"), help)
    _whole(form, "FALLBACK_DAYS", tr("Days of the fallback closure"), help, 1, 366)
    help = tr("Counted from the week’s Sunday: 5 is the next Friday.")
    _whole(form, "BULLETIN_DELAY_DAYS", tr("Days from a week to its bulletin"), help, 0, 60)
    help = tr("After a Friday bulletin, 3 is the next Monday.")
    _whole(form, "START_DELAY_DAYS", tr("Days from a bulletin to the closure"), help, 0, 60)
    help = tr("Indices are rounded to this many decimals before they are compared with a limit.")
    _whole(form, "DECIMALS", tr("Decimals of the indices"), help, 0, 6)


def _whole(form: Form, name: str, label: str, help: str, low: int, high: int) -> None:
    form.number(name, label, help, getattr(_USUAL, name.lower()), low=low, high=high, whole=True)


def _date(form: Form, name: str, label: str, help: str) -> None:
    """Two numbers, since a text such as 06-01 means different days to different people."""
    month, day = getattr(_USUAL, name.lower())
    labels = tr("{date}: month", date=label), tr("{date}: day", date=label)
    form.number(f"{name}_MONTH", labels[0], help, month, low=1, high=12, whole=True)
    form.number(f"{name}_DAY", labels[1], help, day, low=1, high=31, whole=True)


def _read_rule(given: Inputs) -> ClosureRule:
    """Each field of the rule is the parameter of its name."""

    def date(name: str) -> MonthDay:
        return given.integer(f"{name}_MONTH"), given.integer(f"{name}_DAY")

    readers: dict[type, Any] = {
        bool: given.switch,
        int: given.integer,
        float: given.number,
        tuple: date,
    }
    return ClosureRule(**{x.name: readers[type(x.default)](x.name.upper()) for x in fields(_USUAL)})
