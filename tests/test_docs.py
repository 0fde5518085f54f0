import hashlib
import re

import pytest

from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def links(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"#:]+\.(?:md|png))[)"#]', page.read_text("utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    linked = set().union(*map(links, PAGES))
    assert [path for path in linked if not path.exists()] == []
    assert set(PAGES[1:]) <= linked


@pytest.mark.parametrize("name", sorted(x.name for x in (ROOT / "docs/tutorials").glob("*.md")))
def test_each_tutorial_has_a_spanish_page_that_is_not_behind_it(name):
    english, spanish = (ROOT / folder / name for folder in ("docs/tutorials", "docs/es/tutorials"))
    original = english.read_text("utf-8")
    mark = f"<!-- Translated from {hashlib.sha256(original.encode()).hexdigest()[:12]} -->"
    text = spanish.read_text("utf-8") if spanish.exists() else ""
    assert text.startswith(mark), f"Bring {spanish} up to date, and begin it with {mark}"
    for part in (r"^#+ ", r"^\|", r"^```", r"^\d+\. "):
        assert re.findall(part, text, re.M) == re.findall(part, original, re.M)
