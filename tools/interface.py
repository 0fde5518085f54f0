"""Records the names that scripts and models rely on: `dev.py run python -m tools.interface`.

Tests fail if a recorded name goes or changes, or if a new one is not recorded. Once released, a
name stays for ever, so this lists whatever a refresh has taken away.
"""

from __future__ import annotations

import argparse
import inspect
import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry, QgsVectorLayer

import depm_qgis.api
from depm_qgis.cli.arguments import parser

from .package import ROOT
from .provider import loaded

RECORD = ROOT / "tests/data/interface.json"
_RESULTS = (".gpkg", ".tif", ".html", ".pdf", ".qgz")
_ONLY_RETURNED = ("DepmWarning", "Fit", "Outputs", "Results")

Names = dict[str, list[str]]
"""Lists of names, under headings such as `krige parameters` or `krige MODEL choices`."""


def of_algorithm(algorithm: Any, parameters: dict[str, Any], results: dict[str, Any]) -> Names:
    """An algorithm's names, with the fields that one run of it added to those of its inputs."""
    definitions = algorithm.parameterDefinitions()
    parameters = {
        x.name(): parameters[x.name()]
        for x in definitions
        if x.name() in parameters and not x.isDestination()
    }
    names = {
        "parameters": [f"{x.name()}:{x.type()}" for x in definitions],
        "required": [x.name() for x in definitions if is_required(x)],
        "outputs": [f"{x.name()}:{x.type()}" for x in algorithm.outputDefinitions()],
    }
    for definition in definitions:
        name = definition.name()
        if definition.type() == "enum":
            names[f"{name} choices"] = list(map(str, definition.metadata()["names"]))
        elif definition.type() == "sink":
            names[f"{name} fields"] = _own_fields(results[name], parameters)
        elif definition.type() == "folderDestination":
            names |= _in_folder(Path(results[name]), parameters)
    return {f"{algorithm.name()} {heading}": listed for heading, listed in names.items()}


def is_required(definition: Any) -> bool:
    optional = definition.flags() & Qgis.ProcessingParameterFlag.Optional
    return not optional and definition.defaultValue() is None


def _own_fields(source: str, parameters: dict[str, Any]) -> list[str]:
    fields = QgsVectorLayer(source).fields().names()
    theirs = {"fid", "fid_", *parameters.get("GROUP", ())}
    for path in (x for x in parameters.values() if str(x).endswith((".gpkg", ".csv"))):
        layer = QgsVectorLayer(path)
        given = set(layer.fields().names())
        if path.endswith(".csv") or (layer.isSpatial() and given <= set(fields)):
            theirs |= {name.lower() for name in given}  # The output carries them along.
    return [name for name in fields if name.lower() not in theirs]


def _in_folder(folder: Path, parameters: dict[str, Any]) -> Names:
    files = sorted(x.name for x in folder.iterdir() if x.suffix in _RESULTS)
    names = {"files": files}
    for geopackage in folder.glob("*.gpkg"):
        for layer in QgsProviderRegistry.instance().querySublayers(str(geopackage)):
            source = f"{geopackage}|layername={layer.name()}"
            names[f"{layer.name()} fields"] = _own_fields(source, parameters)
    return names


def without_qgis() -> Names:
    """The library's public names and arguments, and the command's flags."""
    names = {"depm_qgis names": list(depm_qgis.__all__)}
    for name in depm_qgis.api.__all__:
        names |= _of_public(name, getattr(depm_qgis, name))
    commands = next(x for x in parser()._actions if isinstance(x, argparse._SubParsersAction))
    for command, options in commands.choices.items():
        names[f"depm {command} flags"] = [x for a in options._actions for x in a.option_strings]
        for action in (x for x in options._actions if x.choices):
            names[f"depm {command} {action.option_strings[0]} values"] = list(action.choices)
    return names


def _of_public(name: str, subject: Any) -> Names:
    """A function's arguments, or a class's members and the arguments of each of its methods."""
    names = {}
    if name not in _ONLY_RETURNED:
        arguments = [x for x in inspect.signature(subject).parameters.values() if x.name != "self"]
        names[f"depm_qgis {name} arguments"] = [x.name for x in arguments]
        names[f"depm_qgis {name} required"] = [x.name for x in arguments if x.default is x.empty]
    if inspect.isclass(subject) and not issubclass(subject, Warning):
        members = {key: x for key, x in inspect.getmembers(subject) if not key.startswith("_")}
        names[f"depm_qgis {name} members"] = list(members)
        for key in (key for key, x in members.items() if callable(x)):
            names |= _of_public(f"{name}.{key}", members[key])
    return names


def recorded(*subjects: str) -> Names:
    """The record of these algorithms or programs, or else all of it."""
    names = json.loads(RECORD.read_text(encoding="utf-8"))
    return {key: x for key, x in names.items() if not subjects or key.split()[0] in subjects}


def breaks(old: Mapping[str, list[str]], new: Mapping[str, list[str]]) -> Iterator[str]:
    """Each change that would stop a script written for `old`, or change what it means."""
    for heading, before in old.items():
        now = new.get(heading, [])
        if heading.endswith(" required"):
            yield from (f"{heading}: {name} is new" for name in now if name not in before)
        elif heading.endswith(" choices") and now[: len(before)] != before:
            yield f"{heading}: no longer start with {before}"
        else:
            yield from (f"{heading}: {name} is gone" for name in before if name not in now)


def _present() -> Names:
    from tests.support import cases, qgis

    names = without_qgis()
    with tempfile.TemporaryDirectory() as folder, loaded() as provider:
        inputs = cases.Inputs(Path(folder))
        for algorithm in provider.algorithms():
            name = algorithm.name()
            given, outputs = inputs.of(name), cases.destinations(name, Path(folder, "out", name))
            names |= of_algorithm(algorithm, given, qgis.run(name, **given, **outputs).results)
    return names


def main() -> None:
    old, new = recorded() if RECORD.exists() else {}, _present()
    lines = (f"{json.dumps(heading)}: {json.dumps(names)}" for heading, names in new.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for change in breaks(old, new):
        print(f"This breaks users' scripts. {change}")


if __name__ == "__main__":
    main()
