from depm_qgis.base.estimate import Estimate
from depm_qgis.base.notes import info, warning
from depm_qgis.base.table import Table
from depm_qgis.report.document.figures import literal, new_figure
from depm_qgis.report.document.html import render
from depm_qgis.report.document.parts import Listing, Plot, Report, Section


def test_users_text_stays_text_everywhere():
    text = '<b>x</b> "$\\frac$"'
    figure, (axes,) = new_figure(height=1, width=2)
    axes.set_title(literal(text))
    blocks = [
        text,
        {text: text},
        Plot(figure, text),
        Listing(Table({"a": [text]}), {"a": text}, text),
    ]
    notes = (warning(text), info(text))
    html = render(
        Report(text, blocks, [Section(text, blocks)], [text], [text], notes, {text: text})
    )
    assert "<b>" not in html
    assert "&lt;b&gt;x&lt;/b&gt;" in html


def test_results_and_warnings_come_first():
    results = [{"Total": Estimate.lognormal(100, 10)}]
    html = render(Report("T", results, [Section("Maps", ["a map"])], notes=(warning("careful"),)))
    assert html.index("CV 10.0%") < html.index("careful") < html.index("a map")
