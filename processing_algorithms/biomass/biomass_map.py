from __future__ import annotations

from qgis.core import QgsProcessingParameterRasterLayer

from ...depm_qgis.base.text import tr
from ...depm_qgis.biomass.mapping import map_biomass
from ...depm_qgis.eggs.production.summary import read_chosen, whole_survey
from ...depm_qgis.report.biomass.mapping import map_report
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..layers.surfaces import read_surface
from ..parameters import covariates


class BiomassMap(Algorithm):
    def displayName(self) -> str:
        return tr("Biomass map")

    def explanation(self) -> str:
        return tr(
            "Maps the spawning biomass: the map of egg production divided by a smooth surface of "
            "the eggs that a gram of fish spawns in a day.\n\n"
            "Give the P0 raster and the table of the production GAM, and the haul means of "
            "“Adult parameters”. It needs hauls at 15 places or more, spread over the eggs.\n\n"
            "The report sets the map's total beside the one with a single fecundity, and says "
            "whether the hauls really show a pattern."
        )

    def declare(self, form: Form) -> None:
        help = tr("Eggs per m² and day, in any CRS, with no-data outside the survey.")
        form.add(QgsProcessingParameterRasterLayer("P0", tr("Egg production map")), help)
        help = tr("The layer of haul means that “Adult parameters” wrote.")
        form.layer("HAULS", tr("Haul means"), help, "point")
        help = tr("The table that was written with the raster. Left out, the total has no CV.")
        form.layer("PRODUCTION", tr("Egg production"), help, "table", optional=True)
        with form.advanced():
            help = tr("The year of the egg survey, where the hauls are of several.")
            form.number("YEAR", tr("Year"), help, whole=True)
            covariates.declare_restrain(form)
        form.raster_output("OUTPUT", tr("Spawning biomass (t/km²)"), tr("Tonnes per km² of sea."))
        label, help = tr("Daily specific fecundity (eggs/g/day)"), tr("The smooth of the hauls.")
        form.raster_output("DSF", label, help, by_default=False)
        form.report()
        form.number_outputs(BIOMASS_T=tr("Spawning biomass (t)"), CV=tr("CV of the biomass"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        p0, production = read_surface(given, "P0"), None
        if given.has("PRODUCTION"):
            production = whole_survey(read_chosen(given.table("PRODUCTION"))).total
        hauls = given.stations("HAULS", p0.grid.frame)
        year, restrain = given.optional_integer("YEAR"), given.switch("RESTRAIN")
        result = map_biomass(p0, hauls, production, year, log.progress, restrain=restrain)
        log.say(*result.notes)
        out.raster("OUTPUT", result.density, styles.density(tr("t/km²")))
        out.raster("DSF", result.dsf, styles.continuous(tr("eggs/g/day")))
        out.report(lambda: map_report(result))
        return {"BIOMASS_T": result.tonnes.value, "CV": result.tonnes.cv}
