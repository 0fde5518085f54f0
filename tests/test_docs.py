import re

from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def links(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"#:]+\.(?:md|png))[)"#]', page.read_text("utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    linked = set().union(*map(links, PAGES))
    assert [path for path in linked if not path.exists()] == []
    assert set(PAGES[1:]) <= linked
