from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.half_day.model import interval_production
from ...depm_qgis.io.eggs.half_day import CALVET_M2, read_totals
from ...depm_qgis.report.eggs.half_day import interval_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results


class IntervalProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Production from half-day totals (Peru 1981)")

    def explanation(self) -> str:
        return tr(
            "Estimates daily egg production as the Peruvian survey of 1981 did, from the eggs in "
            "the sea in each half day of age.\n\n"
            "Tows from 02:00 to 14:00 hold the categories A1, B1 and C1. The others hold A2, B2, "
            "C2, and S, which is tonight's eggs. Dis1 and Dis2 are the disintegrated eggs of each "
            "half-day. The curve is fitted to A1, A2, B1 and B2.\n\n"
            "Give a row for each category with its total of eggs, or a row for each category and "
            "region with its count, tows and area. Fields with usual names are found by "
            "themselves. “Eggs in half-day categories” makes that table from staged stations."
        )

    def declare(self, form: Form) -> None:
        help = tr("A row for each age category, or for each category and region.")
        form.layer("EGGS", tr("Eggs by age category"), help, "table")
        help = tr("Eggs inshore of the first stations, as a total. They are shared in proportion.")
        form.number("INSHORE_EGGS", tr("Inshore eggs"), help, 0, low=0)
        help = tr("Per day, from other surveys. Left out, it is estimated.")
        form.number("FIXED_Z", tr("Fixed mortality Z"), help, low=0)
        with form.advanced():
            for name, (label, help) in _fields().items():
                form.field(name, label, help, of="EGGS", optional=True)
            units = {"auto": tr("As the field's name shows"), "km2": "km²", "nmi2": tr("nmi²")}
            form.choice("AREA_UNIT", tr("Unit of the areas"), tr("That of the regions."), units)
            help = tr("The sea surface that one tow samples. A CalVET net's is 0.05.")
            form.number("NET_AREA_M2", tr("Area sampled by a tow (m²)"), help, CALVET_M2, low=0)
        form.layer_output("OUTPUT", tr("Egg production"), tr("Biomass reads this table."), "table")
        help = tr("Each category's eggs, before and after sharing out, and as fitted.")
        form.layer_output("CATEGORIES", tr("Age categories"), help, "table", by_default=False)
        form.report()
        form.number_outputs(
            TOTAL=tr("Daily egg production (eggs/day)"),
            Z=tr("Mortality Z (per day)"),
            CV=tr("CV of the egg production"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        totals = read_totals(
            given.table("EGGS"),
            {name: given.optional_text(name) for name in _fields()},
            given.choice("AREA_UNIT"),
            given.number("NET_AREA_M2"),
        )
        inshore, fixed_z = given.number("INSHORE_EGGS"), given.optional_number("FIXED_Z")
        fit = interval_production(totals, inshore, fixed_z)
        log.say(*fit.notes)
        out.layer("OUTPUT", fit.table)
        out.layer("CATEGORIES", fit.category_table())
        out.report(lambda: interval_report(fit))
        total = fit.production.total
        return {"TOTAL": total.value, "Z": fit.production.z.value, "CV": total.cv}


def _fields() -> dict[str, tuple[str, str]]:
    return {
        "CATEGORY": (tr("Age category"), tr("S, A1, A2, B1, B2, C1, C2, Dis1 or Dis2.")),
        "TOTAL_EGGS": (tr("Eggs in the sea"), tr("In place of the count, tows and area.")),
        "REGION": (tr("Region"), tr("The name of each row's region, where there are several.")),
        "COUNT": (tr("Eggs counted"), tr("The sum over the region's tows.")),
        "TOWS": (tr("Tows"), tr("The region's tows in that half of the day, also the empty ones.")),
        "AREA": (tr("Area of the region"), tr("In km² or square nautical miles.")),
        "START_AGE": (
            tr("Age at the category's start (days)"),
            tr("Left out, A1 starts 4 hours after the spawning peak."),
        ),
    }
