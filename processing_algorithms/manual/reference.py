"""The algorithms' parameters and outputs as Markdown, in the user's language."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import Any

from qgis.core import Qgis

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.document.markdown import anchor

_METHODS = {
    "reports": "whole-survey",
    "survey": "survey",
    "geostatistics": "geostatistics",
    "gams": "gam",
    "eggs": "eggs",
    "biomass": "biomass",
    "cruise": "cruise-design",
    "reproduction": "reproduction",
}


def pages(provider: Any) -> dict[str, str]:
    """The index and a page for each group, by file name."""
    groups: dict[str, list[Any]] = {}
    for algorithm in sorted(provider.algorithms(), key=lambda x: (x.group(), x.displayName())):
        groups.setdefault(f"{algorithm.groupId()}.md", []).append(algorithm)
    index = [f"# {tr('Algorithms')}", *_introduction()]
    texts = {"README.md": index}
    for page, algorithms in groups.items():
        title = algorithms[0].group().lstrip("0123456789 ")
        rows = (_index_row(page, algorithm) for algorithm in algorithms)
        index += [f"## {title}", _table((tr("Algorithm"), "Id", tr("What it does")), rows)]
        texts[page] = [f"# {title}", *(block for x in algorithms for block in _section(x))]
    return {page: "\n\n".join(blocks) + "\n" for page, blocks in texts.items()}


def page_of(algorithm: Any) -> str:
    """One algorithm on a page of its own."""
    heading, *blocks = _section(algorithm)
    methods = f"[{tr('The methods in detail')}](../methods/{_METHODS[algorithm.groupId()]}.md)"
    bold = tr("Parameters in **bold** must be given.")
    return "\n\n".join([heading[1:], *blocks, f"{bold} {methods}."])


def _introduction() -> list[str]:
    ways = tr(
        "Each algorithm runs from the toolbox, in batch mode, in the model designer, from Python "
        "as {python}, and from a shell as {command}.",
        python='`processing.run("depm:krige", {...})`',
        command="`qgis_process run depm:krige -- ...`",
    )
    estimated = tr("A number that is left out is estimated, and never read as 0.")
    rules = (
        f"{tr('Parameters in **bold** must be given.')} {estimated}",
        tr("Scripts give a choice by its number."),
        tr("Layers and files may be skipped; the numbers are returned all the same."),
        tr("Ids, parameters, choices, outputs and fields keep their names in later releases."),
    )
    return [ways, "\n".join(f"- {rule}" for rule in rules)]


def _index_row(page: str, algorithm: Any) -> tuple[str, ...]:
    title = algorithm.displayName()
    summary = _plain(algorithm.shortDescription()).split(". ")[0].removesuffix(".") + "."
    return f"[{title}]({page}#{anchor(title)})", f"`{algorithm.id()}`", summary


def _section(algorithm: Any) -> list[str]:
    blocks = [f"## {algorithm.displayName()}", f"`{algorithm.id()}`"]
    blocks += map(_plain, algorithm.explanation().split("\n\n"))
    inputs = [x for x in algorithm.parameterDefinitions() if not x.isDestination()]
    for heading, advanced in ((tr("Parameter"), False), (tr("Advanced parameter"), True)):
        rows = [_parameter_row(x) for x in inputs if _is_advanced(x) == advanced]
        if rows:
            blocks.append(_table((heading, tr("Type"), tr("Default"), tr("Meaning")), rows))
    outputs = (_output_row(algorithm, output) for output in algorithm.outputDefinitions())
    return [*blocks, _table((tr("Output"), tr("Type"), tr("Meaning")), outputs)]


def _is_required(definition: Any) -> bool:
    optional = definition.flags() & Qgis.ProcessingParameterFlag.Optional
    return not optional and definition.defaultValue() is None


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
    return f"**{name}**" if _is_required(definition) else name, _kind(definition), shown, meaning


def _output_row(algorithm: Any, output: Any) -> tuple[str, ...]:
    name, definition = f"`{output.name()}`", algorithm.parameterDefinition(output.name())
    if definition is not None and definition.isDestination():
        return name, _kind(definition), _meaning(definition)
    return (
        name,
        tr("number") if output.type() == "outputNumber" else tr("text"),
        _plain(output.description()),
    )


def _kind(definition: Any) -> str:
    kind, types = definition.type(), Qgis.ProcessingSourceType
    if kind in ("source", "sink"):
        shape = types(definition.dataType() if kind == "sink" else definition.dataTypes()[0])
        shapes = {
            types.VectorPoint: tr("points"),
            types.VectorLine: tr("lines"),
            types.VectorPolygon: tr("polygons"),
        }
        return shapes.get(shape, tr("table"))
    if kind == "field":
        count, layer = 1 + definition.allowMultiple(), definition.parentLayerParameterName()
        return tr("{count:field|fields} of {layer}", count=count, layer=f"`{layer}`")
    kinds = {
        "datetime": tr("date and time"),
        "point": tr("point"),
        "boolean": tr("yes or no"),
        "enum": tr("choice"),
        "extent": tr("extent"),
        "file": tr("file"),
        "folder": tr("folder"),
        "multilayer": tr("rasters"),
        "number": tr("number"),
        "raster": tr("raster"),
        "string": tr("text"),
    }
    return kinds.get(kind.removesuffix("Destination"), kind)


def _meaning(definition: Any) -> str:
    return f"*{_plain(definition.description())}.* {_plain(definition.help())}"


def _plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([*|\\])", r"\\\1", html.escape(text, quote=False)).replace("\n", " ")


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (headings, ("---",) * len(headings), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
