from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.reproduction.cumulative import cumulative_report
from ...depm_qgis.reproduction.weekly import cumulative
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from . import _forms


class CumulativeSeason(Algorithm):
    def displayName(self) -> str:
        return tr("Season from the cumulative index")

    def explanation(self) -> str:
        return tr(
            "Finds the start, peak and end of each year’s spawning from a weekly index.\n\n"
            "The index is summed through the biological year, and a sigmoid is fitted to the "
            "running sum. The season is the time in which the middle half of the sum builds up.\n\n"
            "It needs whole years, also the weeks without spawning. Short gaps are interpolated, "
            "and part years are left out. A duration near 26 weeks means that there is no clear "
            "season."
        )

    def declare(self, form: Form) -> None:
        _forms.declare_weeks(form)
        form.field("INDEX", tr("Index"), tr("IGS or IAD."), of="WEEKS", default="iad")
        label = tr("First week of the biological year")
        help = tr("The calendar week of least spawning: 16 for anchoveta in northern Chile.")
        form.number("FIRST_WEEK", label, help, cumulative.FIRST_WEEK, low=1, high=52, whole=True)
        with form.advanced():
            label = tr("Longest gap to interpolate (weeks)")
            help = tr("A year with a longer run of missing weeks is a part year, and is left out.")
            longest = cumulative.LONGEST_GAP_WEEKS
            form.number("MAX_GAP_WEEKS", label, help, longest, low=0, high=26, whole=True)
        help = tr("A row for each biological year, with its times in weeks and as dates.")
        form.layer_output("OUTPUT", tr("Cumulative seasons"), help, "table")
        form.report()
        form.number_outputs(
            T25=tr("Mean start, t25 (week of the biological year)"),
            T50=tr("Mean peak, t50"),
            T75=tr("Mean end, t75"),
            DURATION_WEEKS=tr("Mean duration (weeks)"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        seasons = cumulative.cumulative_seasons(
            given.table("WEEKS"),
            given.text("YEAR"),
            given.text("WEEK"),
            given.text("INDEX"),
            first_week=given.integer("FIRST_WEEK"),
            longest_gap=given.integer("MAX_GAP_WEEKS"),
            progress=log.progress,
        )
        log.say(*seasons.notes)
        out.layer("OUTPUT", seasons.table())
        out.report(lambda: cumulative_report(seasons))
        times = {f"T{share}": seasons.mean_time(share / 100) for share in (25, 50, 75)}
        return {**times, "DURATION_WEEKS": seasons.mean_duration_weeks}
