from depm_qgis.base.estimate import Estimate
from depm_qgis.base.notes import Note, Severity, info, serious, warning
from depm_qgis.base.table import Table
from depm_qgis.base.text import tr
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
    notes = (warning("a", text), info("b", text))
    html = render(
        Report(text, blocks, [Section(text, blocks)], [text], [text], notes, {text: text})
    )
    assert "<b>" not in html
    assert "&lt;b&gt;x&lt;/b&gt;" in html


def test_results_and_warnings_come_first():
    results = [{"Total": Estimate.lognormal(100, 10)}]
    html = render(
        Report("T", results, [Section("Maps", ["a map"])], notes=(warning("code", "careful"),))
    )
    assert html.index("CV 10.0%") < html.index("careful") < html.index("a map")


def test_long_lists_of_rows_go_to_the_end():
    table = Table({"station": [f"<E{i}>" for i in range(40)]})
    text = tr(
        "Invalid polygons of {layer} were repaired for this run: {rows}.",
        layer="x",
        rows=table.name_rows(list(range(40))),
    )
    notes = (serious("repaired", text), Note("unreal", "no real survey", Severity.INVALID))
    html = render(Report("T", ["the total"], notes=notes))
    head, rows = html.split('<p id="rows-1">')
    assert head.index("no real survey") < head.index("the total") < head.index('href="#rows-1"')
    assert "E39" not in head
    assert html.count("repaired") == 1
    assert all(f"(&lt;E{i}&gt;)" in rows for i in range(40))
