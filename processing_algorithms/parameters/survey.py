"""The parameters that say what was counted and where, shared by every analysis of stations."""

from __future__ import annotations

import shapely
from qgis.core import QgsProcessingParameterString

from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.text import number, tr
from ...depm_qgis.survey.shore import Shore, coastlines, stretch_beside
from ...depm_qgis.survey.stations import Stations
from ...depm_qgis.survey.survey import Survey, SurveyArea
from ..framework.form import Form
from ..framework.inputs import Inputs


def declare_stations(form: Form, *, optional: bool = False) -> None:
    help = tr("One point for each tow, in any CRS. Keep the tows without eggs.")
    form.layer("STATIONS", tr("Stations"), help, "point", optional=optional)


def declare_left_out(form: Form) -> None:
    help = tr(
        "Rows of the layer, as messages number them, and the reason that the report prints: "
        "“12, 13: net torn; 40: sample lost”. The layer is not changed."
    )
    label = tr("Stations to leave out")
    form.add(QgsProcessingParameterString("LEFT_OUT", label, None, True, True), help)


def declare_value(form: Form, *, optional: bool = False) -> None:
    help = tr(
        "Eggs per m², or per m² and day if its name says so, as “production” or “eggs_m2_day” do. "
        "An empty value is skipped and named; it never counts as zero."
    )
    form.field("VALUE", tr("Egg density"), help, optional=optional, role="density")


def declare_count(form: Form, *, optional: bool = False) -> None:
    help = tr("Eggs in each tow. An empty value is skipped and named; it never counts as zero.")
    form.field("COUNT", tr("Egg count"), help, optional=optional, role="count")


def declare_effort(form: Form) -> None:
    help = tr(
        "The sea surface that each tow sampled: net mouth × cosine of the wire angle, or volume "
        "filtered / depth. Without one, counts are taken to be per m² already."
    )
    form.field("EFFORT", tr("Area sampled (m²)"), help, optional=True, role="effort")


def declare_stratum(form: Form) -> None:
    help = tr("The stratum of each station. Strata may reuse transect numbers.")
    form.field("STRATUM", tr("Stratum"), help, optional=True)


def declare_cell(form: Form) -> None:
    help = tr("The side of the raster's square cells. Left out, it suits the survey's size.")
    form.number("CELL_KM", tr("Cell size (km)"), help, low=0)


def declare_land(form: Form) -> None:
    help = tr("Left out, the built-in coast is used, which is drawn to about 200 m.")
    form.layer("LAND", tr("Land"), help, "polygon", optional=True)


def declare_outline(form: Form, of: str = "STATIONS") -> None:
    """What draws a boundary from the stations."""
    help = tr("The transect of each station. Left out, transects are found from the positions.")
    form.field("TRANSECT", tr("Transect"), help, of=of, optional=True)
    declare_land(form)
    help = tr("Take the land out of a boundary that is drawn from the stations.")
    form.switch("CLIP_TO_COAST", tr("Cut at the coast"), help, default=True)


def declare_boundary(form: Form, of: str = "STATIONS") -> None:
    """`BOUNDARY`, and under the advanced parameters what draws one in its absence."""
    help = tr(
        "The area that totals refer to, used as it is. Left out, it is drawn from the stations."
    )
    form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon", optional=True)
    with form.advanced():
        declare_outline(form, of)


def read_area(given: Inputs) -> SurveyArea:
    """Read the stations first, since results take the CRS of the first layer that is read."""
    return SurveyArea(
        given.land_in_degrees,
        (*given.features("BOUNDARY"), given.label("BOUNDARY")) if given.has("BOUNDARY") else None,
        given.switch("CLIP_TO_COAST") or not given.declares("CLIP_TO_COAST"),
        given.optional_text("TRANSECT"),
        given.optional_text("STRATUM"),
    )


def read_survey(given: Inputs, stations: Stations | None = None) -> Survey:
    """The survey of `VALUE`, or of `COUNT` and `EFFORT`. Its notes are said."""
    stations = stations or given.stations()
    count = given.text("VALUE" if given.declares("VALUE") else "COUNT")
    survey = read_area(given).counted(stations, count, given.optional_text("EFFORT"))
    given.log.say(*survey.notes)
    return survey


def declare_shore(form: Form) -> None:
    help = tr("A coast or an isobath. Left out, the coast beside the survey is used.")
    form.layer("SHORE", tr("Reference line"), help, "line", optional=True)
    help = tr("Bends shorter than this are smoothed away. Left out, it suits the survey.")
    form.number("SMOOTHING_KM", tr("Smoothing of the line (km)"), help, low=0)


def read_shore(given: Inputs, survey: Survey) -> Shore:
    return read_shore_beside(given, survey.stations, survey.land)


def read_shore_beside(given: Inputs, stations: Stations, land: shapely.Geometry) -> Shore:
    """The line of `SHORE`, or else the coast, with the stations offshore of it."""
    if given.has("SHORE"):
        parts = shapely.get_parts(given.features("SHORE")[1])
        lines = stations.frame.project(shapely.multilinestrings(parts[shapely.length(parts) > 0]))
    else:
        lines = coastlines(land)
    line = stretch_beside(lines, stations.xy)
    shore = Shore.beside(line, stations.xy, given.optional_number("SMOOTHING_KM"))
    text = tr(
        "Shore coordinates follow one line of {length} km, smoothed over {smoothing} km.",
        length=number(line.length, 3),
        smoothing=number(shore.smoothing_km, 3),
    )
    given.log.say(info("shore_line", text))
    if (folded := shore.is_folded(stations.xy)).any():
        text = tr(
            "Distance along the reference line jumps at {rows}. Smooth the line more.",
            rows=stations.table.name_rows(folded),
        )
        given.log.say(warning("shore_folded", text))
    return shore
