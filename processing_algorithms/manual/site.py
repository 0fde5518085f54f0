"""The manual as linked pages in the user's profile, which any browser opens offline.

They are made from the docs that ship with the plugin, and from the algorithms as they are now.
"""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from ...depm_qgis.base.paths import DATA
from ...depm_qgis.base.text import language, tr
from ...depm_qgis.report.document.markdown import Markdown
from ..framework.resources import RESOURCES
from . import reference

_PLUGIN = RESOURCES.parent
_REFERENCE = "docs/algorithms"
_HOME = "index.md"


def help_url(algorithm: str | None = None) -> str:
    """The address of an algorithm's page, or of the contents. It is empty on a read-only disk."""
    provider = QgsApplication.processingRegistry().providerById("depm")
    folder = Path(QgsApplication.qgisSettingsDirPath()).absolute() / "depm/help" / language()
    page = folder / _as_html(_page_of(algorithm) if algorithm else _HOME)
    if not page.exists():
        _write.cache_clear()
    try:
        _write(folder, provider)
    except OSError as error:
        QgsMessageLog.logMessage(str(error), "DEPM", Qgis.MessageLevel.Warning)
        return ""
    return page.as_uri()


@cache
def _write(folder: Path, provider: Any) -> None:
    """Once each time that QGIS runs, since the plugin may have been updated or moved."""
    style = "".join((DATA / x).read_text(encoding="utf-8") for x in ("report.css", "manual.css"))
    files = {_as_html(name): _html(name, text) for name, text in _texts(provider)}
    for name, content in {**files, "style.css": style}.items():
        path, encoded = folder / name, content.encode()
        if not path.exists() or path.read_bytes() != encoded:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(encoded)


def _texts(provider: Any) -> Iterator[tuple[str, str]]:
    """Each page's Markdown, by its path from the plugin's folder."""
    for path in (_PLUGIN / "README.md", *_PLUGIN.glob("docs/**/*.md"), *DATA.glob("**/*.md")):
        if (name := _name(path)).rpartition("/")[0] != _REFERENCE:
            yield name, path.read_text(encoding="utf-8")
    for name, text in reference.pages(provider).items():
        yield f"{_REFERENCE}/{name}", text
    for algorithm in provider.algorithms():
        yield _page_of(algorithm.name()), reference.page_of(algorithm)
    yield _HOME, _contents()


def _contents() -> str:
    english = sorted(_PLUGIN.glob("docs/tutorials/*.md"))
    translated = (_PLUGIN / "docs" / language() / "tutorials" / path.name for path in english)
    tutorials = [x if x.exists() else y for x, y in zip(translated, english, strict=True)]
    links = [f"- [{_title(x.read_text(encoding='utf-8'))}]({_name(x)})" for x in tutorials]
    return "\n".join(
        [
            "# DEPM for QGIS",
            f"## {tr('Tutorials')}",
            *links,
            f"## {tr('Reference')}",
            f"- [{tr('Algorithms')}]({_REFERENCE}/README.md)",
            f"- [{tr('Glossary, in English and Spanish')}](docs/glossary.md)",
            f"- [{tr('Inputs, methods, validation and limits')}](README.md)",
        ]
    )


def _html(name: str, text: str) -> str:
    top = "../" * name.count("/")

    def address(target: str) -> str:
        link = urlsplit(target)
        if link.scheme or not link.path:
            return target
        path = posixpath.normpath(posixpath.join(posixpath.dirname(name), link.path))
        if not path.endswith(".md"):
            return (_PLUGIN / path).as_uri()
        return top + quote(_as_html(path)) + f"#{link.fragment}" * bool(link.fragment)

    places = {_HOME: tr("Help and tutorials"), f"{_REFERENCE}/README.md": tr("Algorithms")}
    bar = "".join(f'<a href="{top}{_as_html(x)}">{escape(y)}</a>' for x, y in places.items())
    spoken = language() if name.startswith((_HOME, _REFERENCE)) else "en"
    return (
        f'<!DOCTYPE html>\n<html lang="{"es" if name.startswith("docs/es/") else spoken}"><head>'
        f'<meta charset="utf-8"><title>{escape(_title(text))}</title>'
        f'<link rel="stylesheet" href="{top}style.css"></head>\n'
        f"<body><nav>{bar}</nav>\n{Markdown(address).html(text)}</body></html>\n"
    )


def _title(text: str) -> str:
    return text.partition("# ")[2].partition("\n")[0]


def _name(path: Path) -> str:
    return path.relative_to(_PLUGIN).as_posix()


def _page_of(algorithm: str) -> str:
    return f"{_REFERENCE}/depm_{algorithm}.md"


def _as_html(name: str) -> str:
    return f"{name.removesuffix('.md')}.html"
