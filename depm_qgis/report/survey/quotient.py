"""The report on a survey's quotient analysis."""

from __future__ import annotations

from ...base.text import tr
from ...survey.quotient import Quotients
from ..document.figures import BLUE, GREY, literal, new_figure
from ..document.parts import Listing, Plot, Report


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
