"""Each dialog's Help opens a page that needs no network, in the user's language."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import url2pathname

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialogButtonBox

from depm.depm_qgis.report.document.markdown import Markdown
from depm.processing_algorithms.manual.site import help_url
from tests.support.cases import algorithm
from tests.support.spanish import spanish_qgis


class Page(HTMLParser):
    def __init__(self, url):
        super().__init__()
        self.url, self.links, self.ids, self.text = url, set(), set(), ""
        self.feed(path_of(url).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.links |= {urljoin(self.url, x) for name, x in attributes if name in ("href", "src")}
        self.ids |= {x for name, x in attributes if name == "id"}

    def handle_data(self, data):
        self.text += data


def path_of(url):
    return Path(url2pathname(urlsplit(url).path))


def test_every_algorithm_has_a_page_with_all_its_parameters():
    for each in QgsApplication.processingRegistry().providerById("depm").algorithms():
        assert each.helpUrl().startswith("file:")
        text = Page(each.helpUrl()).text
        assert each.shortDescription() in text
        assert all(x.name() in text and x.help() in text for x in each.parameterDefinitions())


def test_every_link_and_picture_leads_somewhere():
    pages, waiting = {}, [help_url()]
    while waiting:
        if (url := waiting.pop().partition("#")[0]) not in pages and url.endswith(".html"):
            pages[url] = Page(url)
            waiting += [link for link in pages[url].links if link.startswith("file:")]
    links = {(x.url, link) for x in pages.values() for link in x.links if link.startswith("file:")}
    assert [link for link in links if not path_of(link[1]).exists()] == []
    anchored = ((source, *link.split("#")) for source, link in links if "#" in link)
    assert [x for x in anchored if unquote(x[2]) not in pages[x[1]].ids] == []
    assert any(url.endswith("methods/gam.html") for url in pages)
    assert [url for url, x in pages.items() if re.search(r"\]\(|\| ---|```", x.text)] == []


def test_the_dialogs_button_opens_its_page_even_after_the_pages_were_deleted():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    class Browser(QObject):
        @pyqtSlot(QUrl)
        def open(self, url):
            opened.append(Page(url.toString()).text)

    opened, browser = [], Browser()
    path_of(algorithm("krige").helpUrl()).unlink()
    dialog = AlgorithmDialog(algorithm("krige").create())
    QDesktopServices.setUrlHandler("file", browser, "open")
    try:
        dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    finally:
        QDesktopServices.unsetUrlHandler("file")
    assert "depm:krige" in opened[0]


def test_the_pages_and_the_tutorials_are_in_spanish(plugin):
    with spanish_qgis(plugin):
        page, contents = Page(algorithm("tessellate").helpUrl()), Page(help_url())
    assert "Polígonos de Voronoi y área de desove" in page.text
    assert "Parameter" not in page.text
    tutorials = [link for link in contents.links if "tutorials" in link]
    assert len(tutorials) >= 2
    assert all("modelo de lenguaje" in Page(link).text for link in tutorials)


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("a < b & **c *d* e**", "<p>a &lt; b &amp; <strong>c <em>d</em> e</strong></p>"),
        ("`<x> *y*` 2 * 3 * 4", "<p><code>&lt;x&gt; *y*</code> 2 * 3 * 4</p>"),
        ("3. a\n   b\n4. c", '<ol start="3"><li><p>a b</p></li><li><p>c</p></li></ol>'),
        ("```sh\n# a\n\n- b\n```", "<pre># a\n\n- b\n</pre>"),
        ("## P0 (and Z)", '<h2 id="p0-and-z">P0 (and Z)</h2>'),
        (
            "| a |\n| --- |\n| b \\| [c](d) |",
            "<table><thead><tr><th>a</th></tr></thead>"
            '<tbody><tr><td>b | <a href="D">c</a></td></tr></tbody></table>',
        ),
    ],
)
def test_markdown(markdown, html):
    assert Markdown(str.upper).html(markdown) == html
