"""Keeps the catalogues in step with the source: `dev.py run python -m tools.translations`.

It drops what the source no longer says, and gives each new message an empty translation to fill.
A message is kept once, in the catalogue of the first package that says it, the library's first.
"""

from __future__ import annotations

import ast
import json
from collections.abc import Iterator
from pathlib import Path

from .package import ROOT

LANGUAGES = ("es",)
_FOLDERS = {
    ROOT / "depm_qgis": ROOT / "depm_qgis/data/translations",
    ROOT / "processing_algorithms": ROOT / "resources/translations",
}


def calls(source: Path) -> Iterator[ast.Call]:
    """The calls of `tr` in a file, from its top."""
    nodes = ast.walk(ast.parse(source.read_text(encoding="utf-8")))
    found = (n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "tr")
    yield from sorted(found, key=lambda call: (call.lineno, call.col_offset))


def sources() -> Iterator[tuple[Path, Path, str]]:
    """Each source file, with its catalogues' folder and the name of its package."""
    for code, folder in _FOLDERS.items():
        for source in sorted(code.rglob("*.py")):
            first, *rest = source.relative_to(code).parts
            yield source, folder, first if rest else "plugin"


def wanted(language: str) -> dict[str, Path]:
    """Every message, and the catalogue that should hold it."""
    homes: dict[str, Path] = {}
    for source, folder, package in sources():
        for call in calls(source):
            homes.setdefault(ast.literal_eval(call.args[0]), folder / language / f"{package}.json")
    return homes


def catalogues(language: str) -> dict[Path, dict[str, str]]:
    paths = (path for folder in _FOLDERS.values() for path in folder.glob(f"{language}/*.json"))
    return {path: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def update(language: str) -> int:
    """Rewrite the catalogues, and count the messages that await translation."""
    old = catalogues(language)
    known = {k: v for catalogue in old.values() for k, v in catalogue.items() if v}
    new: dict[Path, dict[str, str]] = {}
    for message, path in wanted(language).items():
        new.setdefault(path, {})[message] = known.get(message, "")
    for path, catalogue in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            json.dumps(catalogue, ensure_ascii=False, indent=1) + "\n", encoding="utf-8"
        )
    for path in old.keys() - new.keys():
        path.unlink()
    return sum(not text for catalogue in new.values() for text in catalogue.values())


if __name__ == "__main__":
    for code in LANGUAGES:
        print(f"{code}: {update(code)} messages to translate")
