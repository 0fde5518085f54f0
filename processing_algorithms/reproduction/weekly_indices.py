from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.reproduction.indices import IndexFields
from ...depm_qgis.report.reproduction.indices import indices_report
from ...depm_qgis.reproduction.weekly.indices import LEAST_LENGTH_CM, weekly_indices
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from . import _forms
from ._forms import fish_field


class WeeklyIndices(Algorithm):
    def displayName(self) -> str:
        return tr("Weekly indices")

    def explanation(self) -> str:
        return tr(
            "Computes each week’s gonad index (IGS) and spawning activity index (IAD), with their "
            "variances, from sampled fish.\n\n"
            "IGS needs the gonad and gutted weights. IAD needs a field that marks the females "
            "with hydrated oocytes or postovulatory follicles of stages I to IV. Either may be "
            "left out. The result goes straight into “Closure dates”.\n\n"
            "IAD counts the spawning of two nights. It is not the daily spawning fraction, and "
            "must not be used to estimate biomass."
        )

    def declare(self, form: Form) -> None:
        form.layer("FISH", tr("Fish"), tr("One row for each fish."), "table")
        _forms.declare_date(form, optional=False)
        _forms.declare_weights(form)
        help = tr("If given, IGS takes only fish of the least length or more.")
        fish_field(form, "LENGTH", tr("Length"), help)
        help = tr("In the unit of the length field. The rule for anchoveta takes 12 cm.")
        form.number("MIN_LENGTH", tr("Least length"), help, LEAST_LENGTH_CM, low=0)
        help = tr(
            "1 or yes for hydrated oocytes or follicles of stages I to IV, 0 or no for neither, "
            "and empty if the ovary was not read."
        )
        fish_field(form, "ACTIVE", tr("Spawning"), help)
        help = tr("1 or yes for a mature female. Left out, all that were read count as mature.")
        fish_field(form, "MATURE", tr("Mature"), help)
        _forms.declare_sex(form)
        help = tr(
            "Fish of one haul are alike, so variances between hauls are the more honest. Left "
            "out, they are between fish, as in the official method."
        )
        fish_field(form, "HAUL", tr("Haul"), help)
        with form.advanced():
            help = tr(
                "The number of fish caught in the week, repeated on its rows. It matters only if "
                "the sample is a large part of the catch."
            )
            fish_field(form, "CAUGHT", tr("Number caught"), help)
        help = tr("A row for each ISO week. Indices are in per cent.")
        form.layer_output("OUTPUT", tr("Weekly indices"), help, "table")
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        roles = "gonad_weight gutted_weight length active mature haul caught"
        fields = IndexFields(given.text("DATE"), **_forms.read_fields(given, roles))
        indices = weekly_indices(given.table("FISH"), fields, given.number("MIN_LENGTH"))
        log.say(*indices.notes)
        out.layer("OUTPUT", indices.table())
        out.report(lambda: indices_report(indices))
        return {}
