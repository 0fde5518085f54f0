from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.reproduction.maturity import MaturityFields, read_classes
from ...depm_qgis.report.reproduction.maturity import maturity_report
from ...depm_qgis.reproduction.maturity.areas import join_to_areas
from ...depm_qgis.reproduction.maturity.fit import Maturity, fit_maturity
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from . import _forms
from ._forms import fish_field


class MaturityOgive(Algorithm):
    def displayName(self) -> str:
        return tr("Maturity ogive")

    def explanation(self) -> str:
        return tr(
            "Estimates the length at which half the fish are mature (L50), overall and for each "
            "year or area.\n\n"
            "Give a row for each fish with its length and stage, or a row for each length class "
            "with the numbers examined and mature. Groups with few fish borrow strength from the "
            "others. Results are in the unit of your lengths.\n\n"
            "Every row is used unless you choose a sex, months or a least class size. For hoki, "
            "Payá (2020) took females, June to November, classes of 3 fish or more, and stage 3 "
            "(IFOP) or 2 (INIDEP) as the first mature one."
        )

    def declare(self, form: Form) -> None:
        help = tr("One row for each fish, or for each length class of each group.")
        form.layer("FISH", tr("Fish"), help, "table")
        help = tr("In any one unit.")
        fish_field(form, "LENGTH", tr("Length"), help, optional=False)
        help = tr("A stage such as 3 or III, or else 1 for mature and 0 for immature.")
        fish_field(form, "STAGE", tr("Maturity stage"), help)
        help = tr("This stage and all later ones are mature. Not needed for a field of 1 and 0.")
        form.number("MATURE_FROM", tr("First mature stage"), help, low=0)
        help = tr("Such as year and area. Each combination gets its own ogive.")
        form.field("GROUP", tr("Groups"), help, of="FISH", optional=True, several=True)
        help = tr("For a table of counts: the number of fish that the row stands for.")
        fish_field(form, "EXAMINED", tr("Number examined"), help)
        help = tr("For a table of counts, in place of the stage: how many of them are mature.")
        fish_field(form, "MATURE", tr("Number mature"), help)
        _forms.declare_sex(form)
        help = tr("Polygons to map the results on. One of the group fields must hold their names.")
        form.layer("AREAS", tr("Areas"), help, "polygon", optional=True)
        help = tr("The field of the areas that holds their names.")
        form.field("AREA_NAME", tr("Area name"), help, of="AREAS", optional=True)
        with form.advanced():
            self._declare_advanced(form)
        help = tr("L50 and the range with their errors: a row for all groups, and one for each.")
        form.layer_output("OUTPUT", tr("Maturity ogives"), help, "table")
        help = tr("Written if areas are given: each group’s results on the polygon of its area.")
        form.layer_output("AREA_OGIVES", tr("Maturity by area"), help, "polygon")
        form.report()
        form.number_outputs(
            L50=tr("Length at which half are mature, L50"),
            L50_SE=tr("Standard error of L50"),
            RANGE=tr("Maturity range, L75 − L25"),
            RANGE_SE=tr("Standard error of the range"),
            AIC="AIC",
        )

    def _declare_advanced(self, form: Form) -> None:
        effects = {
            "correlated": tr("Intercept and slope, correlated"),
            "independent": tr("Intercept and slope, independent"),
            "intercept": tr("Intercept only"),
        }
        help = tr("With the intercept only, groups differ in L50 but share one range.")
        form.choice("EFFECTS", tr("What differs between groups"), help, effects)
        _forms.declare_date(form, optional=True)
        help = tr("From 1 to 12; needs the date. Months may run over New Year, as from 11 to 2.")
        form.number("FIRST_MONTH", tr("First month to use"), help, low=1, high=12, whole=True)
        form.number("LAST_MONTH", tr("Last month to use"), help, low=1, high=12, whole=True)
        help = tr("A class is one length in one group. Leave it at 1 unless lengths are rounded.")
        form.number("MIN_CLASS_FISH", tr("Fewest fish in a class"), help, 1, low=1, whole=True)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        chosen = _forms.read_fields(given, "stage examined mature date")
        fields = MaturityFields(given.text("LENGTH"), groups=tuple(given.fields("GROUP")), **chosen)
        classes = read_classes(
            given.table("FISH"),
            fields,
            mature_from=given.optional_number("MATURE_FROM"),
            months=_forms.read_span(given, "FIRST_MONTH", "LAST_MONTH", 12),
            least_fish=given.integer("MIN_CLASS_FISH"),
        )
        maturity = fit_maturity(classes, given.choice("EFFECTS"), log.progress)
        log.say(*maturity.notes)
        out.layer("OUTPUT", maturity.table())
        if given.has("AREAS"):
            _write_areas(given, out, maturity)
        out.report(lambda: maturity_report(maturity, fields.length))
        l50, width = maturity.overall.l50, maturity.overall.range
        return {
            "L50": l50.value,
            "L50_SE": l50.se,
            "RANGE": width.value,
            "RANGE_SE": width.se,
            "AIC": maturity.aic,
        }


def _write_areas(given: Inputs, out: Outputs, maturity: Maturity) -> None:
    areas, notes = join_to_areas(
        maturity, *given.features("AREAS"), given.text("AREA_NAME"), given.label("AREAS")
    )
    given.log.say(*notes)
    out.layer("AREA_OGIVES", areas, styles.tiles("l50", kind="continuous"))
