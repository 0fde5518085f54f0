"""Writes the algorithm reference from the provider: `dev.py run python -m tools.reference`."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import Any

from qgis.core import Qgis

from .interface import is_required
from .package import ROOT
from .provider import loaded

FOLDER = ROOT / "docs/algorithms"

_GENERATED = "<!-- Written by tools/reference.py. Change the algorithm's help, then run it. -->"
_INTRODUCTION = """\
Each algorithm runs from the toolbox, in batch mode, in the model designer, from Python as \
`processing.run("depm:krige", {...})`, and from a shell as `qgis_process run depm:krige -- ...`.

- Parameters in **bold** must be given. A number that is left out is estimated, and never read as 0.
- Scripts give a choice by its number.
- Layers and files may be skipped; the numbers are returned all the same.
- Ids, parameters, choices, outputs and fields keep their names in later releases."""
_KINDS = {
    "datetime": "date and time",
    "point": "point",
    "boolean": "yes or no",
    "enum": "choice",
    "extent": "extent",
    "field": "field",
    "file": "file",
    "fileDestination": "file",
    "folderDestination": "folder",
    "multilayer": "rasters",
    "number": "number",
    "raster": "raster",
    "rasterDestination": "raster",
    "string": "text",
}
_SHAPES = {
    Qgis.ProcessingSourceType.VectorPoint: "points",
    Qgis.ProcessingSourceType.VectorLine: "lines",
    Qgis.ProcessingSourceType.VectorPolygon: "polygons",
    Qgis.ProcessingSourceType.Vector: "table",
}


def pages(provider: Any) -> dict[str, str]:
    """The index and a page for each group, by file name."""
    groups: dict[str, list[Any]] = {}
    for algorithm in sorted(provider.algorithms(), key=lambda x: (x.group(), x.displayName())):
        groups.setdefault(f"{algorithm.groupId()}.md", []).append(algorithm)
    index = ["# Algorithms", _INTRODUCTION]
    texts = {"README.md": index}
    for page, algorithms in groups.items():
        title = algorithms[0].group().lstrip("0123456789 ")
        rows = (_index_row(page, algorithm) for algorithm in algorithms)
        index += [f"## {title}", _table(("Algorithm", "Id", "What it does"), rows)]
        texts[page] = [f"# {title}", *(block for x in algorithms for block in _section(x))]
    return {page: "\n\n".join([_GENERATED, *blocks]) + "\n" for page, blocks in texts.items()}


def _index_row(page: str, algorithm: Any) -> tuple[str, ...]:
    title = algorithm.displayName()
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    summary = _plain(algorithm.shortDescription()).split(". ")[0].removesuffix(".") + "."
    return f"[{title}]({page}#{anchor})", f"`{algorithm.id()}`", summary


def _section(algorithm: Any) -> list[str]:
    blocks = [f"## {algorithm.displayName()}", f"`{algorithm.id()}`"]
    blocks += map(_plain, algorithm.explanation().split("\n\n"))
    inputs = [x for x in algorithm.parameterDefinitions() if not x.isDestination()]
    for heading, advanced in (("Parameter", False), ("Advanced parameter", True)):
        rows = [_parameter_row(x) for x in inputs if _is_advanced(x) == advanced]
        if rows:
            blocks.append(_table((heading, "Type", "Default", "Meaning"), rows))
    outputs = (_output_row(algorithm, output) for output in algorithm.outputDefinitions())
    return [*blocks, _table(("Output", "Type", "Meaning"), outputs)]


def _is_advanced(definition: Any) -> bool:
    return bool(definition.flags() & Qgis.ProcessingParameterFlag.Advanced)


def _parameter_row(definition: Any) -> tuple[str, ...]:
    name, meaning, default = (
        f"`{definition.name()}`",
        _meaning(definition),
        definition.defaultValue(),
    )
    if definition.type() == "enum":
        meaning += "".join(f"<br>`{i}` {_plain(x)}" for i, x in enumerate(definition.options()))
    if isinstance(default, bool):
        default = str(default).lower()
    elif isinstance(default, float):
        default = f"{default:g}"
    shown = "" if default is None else f"`{default}`"
    return f"**{name}**" if is_required(definition) else name, _kind(definition), shown, meaning


def _output_row(algorithm: Any, output: Any) -> tuple[str, ...]:
    name, definition = f"`{output.name()}`", algorithm.parameterDefinition(output.name())
    if definition is not None and definition.isDestination():
        return name, _kind(definition), _meaning(definition)
    return (
        name,
        "number" if output.type() == "outputNumber" else "text",
        _plain(output.description()),
    )


def _kind(definition: Any) -> str:
    kind = definition.type()
    if kind in ("source", "sink"):
        shape = definition.dataType() if kind == "sink" else definition.dataTypes()[0]
        return _SHAPES[Qgis.ProcessingSourceType(shape)]
    if kind == "field":
        return (
            f"field{'s' * definition.allowMultiple()} of `{definition.parentLayerParameterName()}`"
        )
    return _KINDS[kind]


def _meaning(definition: Any) -> str:
    return f"*{_plain(definition.description())}.* {_plain(definition.help())}"


def _plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([*|\\])", r"\\\1", html.escape(text, quote=False)).replace("\n", " ")


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (headings, ("---",) * len(headings), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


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
