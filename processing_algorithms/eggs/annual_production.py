from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsExpression, QgsRuleBasedRenderer
from qgis.PyQt.QtCore import QMetaType

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.annual.total import Fecundity
from ...depm_qgis.report.eggs.annual import annual_report
from ...depm_qgis.survey.measure import Measure
from ...depm_qgis.workflow.annual import annual_numbers, raising_labels, read_annual
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..layers.loading import Style
from ..parameters import survey as survey_form
from ..styles.symbols import verbatim


class AnnualProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Annual egg production")

    def explanation(self) -> str:
        return tr(
            "Adds up the eggs of a whole spawning season, and gives the spawning biomass from the "
            "realised fecundity, as the mackerel egg surveys do.\n\n"
            "Give the stations that “Production from the youngest eggs (mackerel)” wrote, with "
            "their field “production”. Each period's tows are raised to its eggs a day, by "
            "half-degree rectangles with the ICES rule for filling them in, or by another "
            "estimator. Straight lines bridge the gaps between periods, and fall to zero at the "
            "season's ends.\n\n"
            "With one cruise a year, leave the season's dates out. Give instead the share of the "
            "season's eggs that are spawned on the cruise's median day, or a fitted season."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr("Eggs per m² and day. An empty value is skipped and named.")
        form.field("VALUE", tr("Daily egg production"), help)
        _declare_season(form)
        help = tr("How each period's tows become its total. Estimators run with their defaults.")
        form.choice("RAISING", tr("Raise the periods by"), help, raising_labels())
        _declare_fecundity(form)
        help = tr(
            "Rectangles are cut to it. The other estimators fill all of it in every period; left "
            "out, each period's is drawn from its stations."
        )
        form.layer("BOUNDARY", tr("Survey boundary"), help, "polygon", optional=True)
        with form.advanced():
            survey_form.declare_outline(form)
        help = tr("A row for each period: its days, and its daily_production in eggs a day.")
        form.layer_output("OUTPUT", tr("Production by period"), help, "table")
        help = tr(
            "The sea of each period's rectangles, with their production in eggs per m² and day. "
            "The richest period is shown: tick another in the legend."
        )
        form.layer_output("RECTANGLES", tr("Rectangles"), help, "polygon")
        form.report()
        form.number_outputs(
            TOTAL=tr("Annual egg production (eggs)"),
            CV=tr("CV of the total"),
            LOW=tr("Lower 95% limit of the total"),
            HIGH=tr("Upper 95% limit of the total"),
            GAP_SHARE=tr("Share of the total from gaps"),
            BIOMASS_T=tr("Spawning biomass (t)"),
            BIOMASS_CV=tr("CV of the biomass"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        stations = given.stations()
        area, progress = survey_form.read_area(given), part(log.progress, 0, 0.85)
        annual = read_annual(given, stations, area, progress)
        out.layer("OUTPUT", annual.table)
        if (rectangles := annual.rectangles) is not None:
            names = [raised.period.name for raised in annual.periods]
            style = styles.tiles("production", Measure.PRODUCTION.units)
            out.layer(
                "RECTANGLES", rectangles, _by_period(style, names, int(annual.daily.argmax()))
            )
        out.report(lambda: annual_report(annual))
        return annual_numbers(annual)


def _declare_season(form: Form) -> None:
    help = tr("The period of each tow. One cruise needs none.")
    form.field("PERIOD", tr("Period"), help, optional=True)
    help = tr(
        "A table with the fields period, start and end. Both days are included. Left out, each "
        "period runs from its first tow to its last."
    )
    form.layer("PERIODS", tr("Dates of the periods"), help, "table", optional=True)
    help = tr("Year, month and day, such as 2019-02-05.")
    form.text("SEASON_START", tr("First day of spawning"), help, optional=True)
    form.text("SEASON_END", tr("Last day of spawning"), help, optional=True)
    help = tr("The fraction of the season's eggs that are spawned on the cruise's median day.")
    form.number("SEASON_SHARE", tr("One cruise: share of the season"), help, low=0, high=1)
    help = tr("The table that “Spawning season” wrote, from which to take that share.")
    form.layer("SEASONS", tr("One cruise: fitted seasons"), help, "table", optional=True)
    with form.advanced():
        help = tr("A fraction: 0.25 for 25%. Left out, the share is taken as exact.")
        form.number("SEASON_SHARE_CV", tr("Share of the season: CV"), help, low=0)


def _declare_fecundity(form: Form) -> None:
    help = tr("The eggs that a gram of female spawns in the season, after atresia.")
    form.number("REALISED_FECUNDITY", tr("Realised fecundity (eggs/g)"), help, low=0)
    help = tr("A fraction: 0.25 for 25%. Left out, it is unknown, and biomass gets no CV.")
    form.number("REALISED_FECUNDITY_CV", tr("Realised fecundity: CV"), help, low=0)
    with form.advanced():
        help = tr("The females' share of the spawning stock's weight.")
        form.number("FEMALE_SHARE", tr("Female share"), help, Fecundity.female_share, low=0, high=1)
        help = tr("Biomass is multiplied by it, to convert it to the weight at spawning.")
        form.number("WEIGHT_FACTOR", tr("Weight factor"), help, Fecundity.weight_factor, low=0)


def _by_period(style: Style, names: Sequence[str], shown: int) -> Style:
    """Periods lie on top of each other, so each has a box to tick in the legend."""

    def draw(layer: Any) -> None:
        style(layer)
        root = QgsRuleBasedRenderer.Rule(None)
        for i, name in enumerate(names):
            is_its = QgsExpression.createFieldEqualityExpression(
                "period", name, QMetaType.Type.QString
            )
            rule = layer.renderer().rootRule().clone()
            rule.setFilterExpression(is_its)
            rule.setLabel(verbatim(f"{tr('Period')} {name}"))
            rule.setActive(i == shown)
            root.appendChild(rule)
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return replace(style, draw=draw) if len(names) > 1 else style
