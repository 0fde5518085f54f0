"""Writes the algorithm reference from the provider: `dev.py run python -m tools.reference`."""

from __future__ import annotations

import importlib
from typing import Any

from .package import PLUGIN_NAME, ROOT
from .provider import loaded

FOLDER = ROOT / "docs/algorithms"

_GENERATED = "<!-- Written by tools/reference.py. Change the algorithm's help, then run it. -->"


def pages(provider: Any) -> dict[str, str]:
    """The index and a page for each group, by file name."""
    reference = importlib.import_module(f"{PLUGIN_NAME}.processing_algorithms.manual.reference")
    return {page: f"{_GENERATED}\n\n{text}" for page, text in reference.pages(provider).items()}


def main() -> None:
    with loaded() as provider:
        texts = pages(provider)
    FOLDER.mkdir(exist_ok=True)
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for page, text in texts.items():
        (FOLDER / page).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
