"""Reports on a survey's tiles and on its quotient analysis."""

from __future__ import annotations

from ..base.text import tr
from ..survey.quotient import Quotients
from ..survey.tile_totals import Tessellation
from .document import Facts, Listing, Plot, Report, Section
from .figures import BLUE, GREY, literal, new_figure
from .maps import tiles_map

CLARAMUNT = (
    "Claramunt, G., L. Cubillos, M. Braun and others (2007). Mejoramiento del método de producción "
    "diaria de huevos aplicado en pelágicos pequeños. FIP 2006-38, Universidad Arturo Prat."
)


def survey_facts(tiled: Tessellation) -> Facts:
    return {
        tr("Stations used"): len(tiled.density),
        tr("Stations with eggs"): int((tiled.density > 0).sum()),
        tr("Survey area (km²)"): tiled.survey.area_km2,
        tr("Spawning area (km²)"): tiled.spawning_area_km2,
    }


def tiles_plot(tiled: Tessellation) -> Plot:
    figure = tiles_map(tiled.survey, tiled.density, tr("eggs/m²"), tiled.spawning_area)
    return Plot(figure, tr("Each station's tile and density. The heavy line is the spawning area."))


def tiles_method() -> str:
    return tr(
        "Each station stands for the part of the survey area that is nearest to it (Claramunt et "
        "al. 2007). The total is the sum of density × tile area. By this plugin's own rule, the "
        "spawning area is the tiles with eggs and the empty tiles that they enclose."
    )


def tiles_report(tiled: Tessellation) -> Report:
    totals = {tr("Total eggs"): tiled.total, tr("Tile-weighted mean (eggs/m²)"): tiled.mean}
    results, sections = (
        [{**totals, **survey_facts(tiled)}],
        [Section(tr("Map"), [tiles_plot(tiled)])],
    )
    return Report(tr("Tiles and spawning area"), results, sections, [tiles_method()], [CLARAMUNT])


def quotient_report(result: Quotients, covariate: str) -> Report:
    table = result.table
    start, stop = table.numbers("class_from"), table.numbers("class_to")
    middle, low, high = (start + stop) / 2, table.numbers("low"), table.numbers("high")
    figure, (top, bottom) = new_figure(2, height=4.6, sharex=True, height_ratios=(3, 1))
    top.bar(
        middle, high - low, stop - start, low, color=GREY, alpha=0.3, label=tr("By chance (95%)")
    )
    top.axhline(1, color=GREY, linewidth=0.8)
    top.plot(middle, table.numbers("quotient"), "o-", color=BLUE, label=tr("Observed"))
    top.set(ylabel=tr("Share of eggs / share of stations"), ylim=(0, None))
    top.legend(frameon=False)
    bottom.bar(middle, table.numbers("stations"), 0.9 * (stop - start), color=GREY)
    bottom.set(xlabel=literal(covariate), ylabel=tr("Stations"))
    words = {"preferred": tr("preferred"), "avoided": tr("avoided"), "tolerated": tr("tolerated")}
    headings = {
        "class_from": tr("From"),
        "class_to": tr("To"),
        "stations": tr("Stations"),
        "quotient": tr("Quotient"),
        "low": tr("Lower limit"),
        "high": tr("Upper limit"),
        "word": tr("Verdict"),
    }
    caption = tr("A class above the grey band is preferred, and one below it is avoided.")
    method = tr(
        "The quotient of a class is its share of the summed densities divided by its share of the "
        "stations. The limits come from shuffling densities among stations. That ignores spatial "
        "correlation, so one large patch of eggs can look like a preference."
    )
    listing = Listing(table.plus(word=[words[verdict] for verdict in table["verdict"]]), headings)
    return Report(tr("Quotient analysis"), [Plot(figure, caption), listing], methods=[method])
