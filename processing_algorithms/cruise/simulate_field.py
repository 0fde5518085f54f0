from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.cruise.field import field_report
from ...depm_qgis.survey.grid import Grid
from ...depm_qgis.workflow.egg_field import FieldSource, read_area
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import egg_field as field_form
from ..parameters import survey as survey_form


class SimulateField(Algorithm):
    def displayName(self) -> str:
        return tr("Simulate an egg field")

    def explanation(self) -> str:
        return tr(
            "Draws one simulated map of egg density, of the kind on which survey designs are "
            "compared.\n\n"
            "Give a past survey, to which the field is fitted, or type its numbers. A number typed "
            "beside a survey replaces the fitted one. Each seed gives another field.\n\n"
            "Look at a few: a comparison of designs is only as good as these fields are like the "
            "sea. This is not an estimate of where the eggs were; for that, use kriging or a GAM."
        )

    def declare(self, form: Form) -> None:
        field_form.declare_sources(form)
        field_form.declare_pattern(form)
        survey_form.declare_cell(form)
        form.seed()
        with form.advanced():
            field_form.declare_numbers(form)
            help = tr("It is cut out of the boundary. Left out, a given boundary is used as it is.")
            form.layer("LAND", tr("Land"), help, "polygon", optional=True)
        help = tr("Eggs per m², or whatever unit the survey or the typed mean has.")
        form.raster_output("OUTPUT", tr("Simulated egg density"), help)
        form.report()
        form.number_outputs(
            TRUE_MEAN=tr("Mean density of this field"),
            EXPECTED_MEAN=tr("Mean density of the model"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        area, stations = read_area(given, bearing=0.0)
        log.say(*area.notes)
        grid = Grid.over(area.frame, area.boundary, given.optional_number("CELL_KM"))
        source = FieldSource.read(given, stations, part(log.progress, 0, 0.5))
        fields = source.fields(given, grid, part(log.progress, 0.5, 0.9))
        log.say(*fields.notes)
        surface = fields.surface(given.integer("SEED"))
        out.raster("OUTPUT", surface, styles.density(tr("eggs/m²")))
        out.report(lambda: field_report(fields, surface, source.past))
        return {
            "TRUE_MEAN": float(surface.values.mean()),
            "EXPECTED_MEAN": source.model.expected_density,
        }
