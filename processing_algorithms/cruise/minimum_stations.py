from __future__ import annotations

import math

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.planning.minimum import Catches, minimum_stations, survey_catches
from ...depm_qgis.report.cruise.minimum import minimum_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form

_TYPED = ("MEAN", "SD", "K")


class MinimumStations(Algorithm):
    def displayName(self) -> str:
        return tr("Minimum number of stations")

    def explanation(self) -> str:
        return tr(
            "Gives the number of stations that a wanted error of the mean density needs, by normal "
            "theory and by the negative binomial.\n\n"
            "Give a past survey with its egg counts, or type the mean count in a tow with its "
            "standard deviation, its negative binomial k, or both.\n\n"
            "Both formulas take stations to be placed at random. A regular survey usually does "
            "better; “Compare survey designs” shows by how much."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form, optional=True)
        survey_form.declare_count(form, optional=True)
        help = tr(
            "The sea surface that each tow sampled. Without one, all tows are taken to be alike."
        )
        form.field("EFFORT", tr("Area sampled (m²)"), help, optional=True, role="effort")
        help = tr(
            "Such as the year or the stratum. The number outputs are the largest of any group."
        )
        form.field("GROUP", tr("Group"), help, optional=True)
        help = tr(
            "Half the width of the 95% interval, as a fraction of the mean. 0.4 is a CV of 0.2."
        )
        form.number("RELATIVE_ERROR", tr("Relative error wanted"), help, 0.4, low=0, high=1)
        help = tr("In place of a survey: the mean number of eggs in a tow, empty tows included.")
        form.number("MEAN", tr("Mean count"), help, low=0)
        help = tr("In place of a survey: the standard deviation of the counts, for normal theory.")
        form.number("SD", tr("Standard deviation"), help, low=0)
        help = tr("In place of a survey: the smaller k is, the more clumped are the eggs.")
        form.number("K", tr("Negative binomial k"), help, low=0)
        with form.advanced():
            help = tr("The standard errors in half an interval: about 2 for 95%.")
            form.number("T_VALUE", tr("Student's t"), help, 2, low=0)
        help = tr("For each group: mean, SD, k, and the stations needed by each formula.")
        form.layer_output("OUTPUT", tr("Minimum stations"), help, "table")
        form.report()
        form.number_outputs(
            N_NORMAL=tr("Stations by normal theory"),
            N_NEGBIN=tr("Stations by the negative binomial"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        if given.has("STATIONS") == any(map(given.has, _TYPED)):
            raise InputError(
                tr("Give either a survey's stations, or a mean count with its SD or k.")
            )
        if given.has("STATIONS"):
            effort, group = given.optional_text("EFFORT"), given.optional_text("GROUP")
            catches, notes = survey_catches(given.stations(), given.text("COUNT"), effort, group)
            log.say(*notes)
        else:
            sd, k = (given.number(name) if given.has(name) else math.nan for name in ("SD", "K"))
            catches = [Catches(given.number("MEAN"), sd, k)]
        needed = minimum_stations(catches, given.number("RELATIVE_ERROR"), given.number("T_VALUE"))
        log.say(*needed.notes)
        out.layer("OUTPUT", needed.table())
        out.report(lambda: minimum_report(needed))
        return {"N_NORMAL": needed.normal, "N_NEGBIN": needed.negative_binomial}
