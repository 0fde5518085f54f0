"""Knowing a written report by its first lines. It needs no library."""

from __future__ import annotations

import html
import re
from pathlib import Path

GENERATOR = '<meta name="generator" content="DEPM for QGIS">'


def title_of(path: str) -> str:
    """The title of a report of ours, and "" for any other file."""
    try:
        with Path(path).open(encoding="utf-8", errors="replace") as file:
            found = re.search(f"{GENERATOR}<title>(.*?)</title>", file.read(2000), re.DOTALL)
    except (OSError, ValueError):
        return ""
    return html.unescape(found[1]) if found else ""
