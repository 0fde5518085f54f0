from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.stations.counts import CountOptions
from ...depm_qgis.io.stations.effort import EffortOptions
from ...depm_qgis.io.stations.memory import comments_of
from ...depm_qgis.io.stations.positions import PositionOptions
from ...depm_qgis.io.stations.reading import ImportOptions
from ...depm_qgis.survey.importing import import_stations
from ...depm_qgis.survey.measure import Measure
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..layers.backdrop import over_coast
from ..parameters import eggs as egg_form
from ..parameters import sheet as sheet_form


class ImportStations(Algorithm):
    def displayName(self) -> str:
        return tr("Import stations")

    def explanation(self) -> str:
        return tr(
            "Makes a layer of stations from a station sheet as you keep it.\n\n"
            "Most sheets need only the file. Columns are recognised by their names, in English or "
            "Spanish, and the log says which were chosen. Positions may be decimal degrees, "
            "degrees and minutes in one column or two, or run from 0° to 360°. Stages may be "
            "columns, or a row for each station and stage.\n\n"
            "Your columns keep their names. New ones hold the position (lon_dd, lat_dd) and, "
            "where the sheet allows, the time (tow_time), the sum of the stages (egg_total), the "
            "area sampled (effort_m2) and the density (eggs_m2).\n\n"
            "Read the warnings. Positions that look swapped or unsigned are never changed unless "
            "you say so, and where the file could mean two things the run stops and says which "
            "parameter settles it. Run “Check survey” next."
        )

    def declare(self, form: Form) -> None:
        sheet_form.declare_file(form)
        _declare_positions(form)
        with form.advanced():
            sheet_form.declare_sheet_options(form)
            _declare_counts(form)
            _declare_times(form)
            _declare_effort(form)
            help = tr("Left out, it is found. Write - if the sheet has none.")
            form.text("TEMPERATURE_COLUMN", tr("Temperature column"), help, optional=True)
            form.text("DEPTH_COLUMN", tr("Bottom depth column"), help, optional=True)
        help = tr("A point for each tow, in longitude and latitude (WGS 84).")
        form.layer_output("OUTPUT", tr("Stations"), help, "point")
        form.number_outputs(STATION_COUNT=tr("Number of stations"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        text = given.optional_text
        options = ImportOptions(
            sheet_form.read_sheet_options(given),
            PositionOptions(
                text("LONGITUDE"),
                text("LATITUDE"),
                given.choice("EAST_WEST") or None,
                given.choice("NORTH_SOUTH") or None,
            ),
            CountOptions(text("COUNT"), text("STAGES"), text("RAISING_FACTOR")),
            EffortOptions(*map(text, ("EFFORT", "NET_AREA", "WIRE_ANGLE", "VOLUME", "TOW_DEPTH"))),
            text("DATE"),
            text("TIME"),
            given.choice("TIME_FORMAT"),
            text("TEMPERATURE_COLUMN"),
            text("DEPTH_COLUMN"),
        )
        imported = import_stations(given.path("FILE"), options, given.land_in_degrees, log.progress)
        log.say(*imported.notes)
        log.share(imported)
        density = imported.roles.density
        style = (
            styles.stations(density, Measure.named(density).units) if density else styles.stations()
        )
        comments = comments_of(imported.roles, imported.table)
        out.layer("OUTPUT", imported.features(), over_coast(style), comments)
        return {"STATION_COUNT": len(imported.table)}


def _declare_positions(form: Form) -> None:
    help = tr(
        "The column's name. Left out, it is found. For degrees and minutes in separate columns, "
        "list them with commas."
    )
    form.text("LONGITUDE", tr("Longitude column"), help, optional=True)
    form.text("LATITUDE", tr("Latitude column"), help, optional=True)
    help = tr("For sheets that leave out the minus sign. Values with a sign or a letter keep it.")
    as_written = {"": tr("As written")}
    sides = {**as_written, "W": tr("West"), "E": tr("East")}
    form.choice("EAST_WEST", tr("Longitudes without a sign are"), help, sides)
    sides = {**as_written, "S": tr("South"), "N": tr("North")}
    form.choice("NORTH_SOUTH", tr("Latitudes without a sign are"), help, sides)


def _declare_counts(form: Form) -> None:
    help = tr("The column of the eggs in each tow. Left out, it is found, or is the stages' sum.")
    form.text("COUNT", tr("Egg count column"), help, optional=True)
    help = tr("The columns in order, with commas, or the first and last as in I..XI.")
    form.text("STAGES", tr("Stage columns"), help, optional=True)
    help = tr("The column that multiplies a subsample's counts to give the whole sample's.")
    form.text("RAISING_FACTOR", tr("Raising factor column"), help, optional=True)


def _declare_times(form: Form) -> None:
    help = tr("Left out, it is found, as are separate columns of year, month and day.")
    form.text("DATE", tr("Date column"), help, optional=True)
    help = tr("The column of the time of day, or of date and time together. Left out, it is found.")
    form.text("TIME", tr("Time column"), help, optional=True)
    egg_form.declare_time_format(form)


def _declare_effort(form: Form) -> None:
    help = tr("The column of the sea surface that each tow sampled, in m², if the sheet has one.")
    form.text("EFFORT", tr("Effort column"), help, optional=True)
    help = tr("The column of the net's mouth in m², or the area itself, such as 0.05 for a CalVET.")
    form.text("NET_AREA", tr("Net mouth (column or m²)"), help, optional=True)
    help = tr("Degrees from the vertical. The effort is the net's mouth times their cosine.")
    form.text("WIRE_ANGLE", tr("Wire angle column"), help, optional=True)
    help = tr("The water filtered, in m³. The effort is this over the depth of the tow.")
    form.text("VOLUME", tr("Volume column"), help, optional=True)
    help = tr("The depth that the net reached, in m. Not the depth of the bottom.")
    form.text("TOW_DEPTH", tr("Tow depth column"), help, optional=True)
