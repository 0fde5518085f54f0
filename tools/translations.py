"""Keeps the gettext catalogues in step with the source: `dev.py run python -m tools.translations`.

It drops what the source no longer says, gives each new message an empty translation to fill in
Poedit or any editor, and compiles each `.po` file to the `.mo` file that the plugin reads.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path

import polib

from depm_qgis.base.text import DOMAIN, LOCALES

from .package import ROOT


def calls() -> Iterator[tuple[str, ast.Call]]:
    """Each call of `tr`, with its file."""
    for folder in ("depm_qgis", "processing_algorithms"):
        for source in sorted((ROOT / folder).rglob("*.py")):
            nodes = ast.walk(ast.parse(source.read_text(encoding="utf-8")))
            found = (n for n in nodes if isinstance(n, ast.Call) and _is_tr(n.func))
            for call in sorted(found, key=lambda call: (call.lineno, call.col_offset)):
                yield source.relative_to(ROOT).as_posix(), call


def _is_tr(function: ast.expr) -> bool:
    return isinstance(function, ast.Name) and function.id == "tr"


def messages() -> dict[str, str]:
    """Every message, and the first file that says it."""
    homes: dict[str, str] = {}
    for source, call in calls():
        homes.setdefault(ast.literal_eval(call.args[0]), source)
    return homes


def catalogues() -> list[Path]:
    return sorted(LOCALES.glob(f"*/LC_MESSAGES/{DOMAIN}.po"))


def update(path: Path) -> int:
    """Rewrite and compile a catalogue, and count the messages that await translation."""
    catalogue = polib.pofile(str(path), wrapwidth=0)
    known = {entry.msgid: entry for entry in catalogue}
    catalogue.clear()
    for message, source in messages().items():
        catalogue.append(known.get(message) or polib.POEntry(msgid=message))
        catalogue[-1].occurrences = [(source, "")]
    catalogue.save()
    catalogue.save_as_mofile(str(path.with_suffix(".mo")))
    return len(catalogue) - len(catalogue.translated_entries())


if __name__ == "__main__":
    for path in catalogues():
        print(f"{path.parts[-3]}: {update(path)} messages to translate")
