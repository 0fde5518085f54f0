"""What the plugin needs of QGIS's Python, and how to get it on each system.

This file, and all that is imported before it, must run on Python 3.9 with no library installed.
"""

from __future__ import annotations

import importlib
import re
import shutil
import sys
from pathlib import Path

from ..depm_qgis.base.text import tr

PYTHON = "3.10"
LIBRARIES = {
    "numpy": ("1.24", "numpy.linalg"),
    "scipy": ("1.10", "scipy.spatial"),
    "shapely": ("2.0", "shapely.geometry"),
    "matplotlib": ("3.6", "matplotlib.figure"),
}
"""Each one's oldest version, and a module that loads its compiled code."""
_LINUX_INSTALLERS = {
    "apt": ("sudo apt install", "python3-"),
    "dnf": ("sudo dnf install", "python3-"),
    "zypper": ("sudo zypper install", "python3-"),
    "pacman": ("sudo pacman -S", "python-"),
}


def why_not() -> str | None:
    """One message with all that this Python lacks and how to get it, or None if it will do."""
    version = ".".join(map(str, sys.version_info[:2]))
    if _numbers(version) < _numbers(PYTHON):
        faults = {"Python": _too_old("Python", version, PYTHON)}
        remedy = tr(
            "Python comes with QGIS, so install a newer QGIS from qgis.org: 3.44 or later. On "
            "Linux, that may need a newer release of the system."
        )
    else:
        faults = {name: fault for name in LIBRARIES if (fault := _fault(name))}
        if not faults:
            return None
        remedy = _remedy(list(faults))
    return tr(
        "DEPM for QGIS cannot start: {faults}. {remedy} Then restart QGIS.",
        faults="; ".join(faults.values()),
        remedy=remedy,
    )


def _fault(name: str) -> str | None:
    oldest, compiled = LIBRARIES[name]
    try:
        version = importlib.import_module(name).__version__
        if _numbers(version) < _numbers(oldest):
            return _too_old(name, version, oldest)
        importlib.import_module(compiled)
    except Exception as error:  # One built for another numpy may raise anything.
        absent = error.name if isinstance(error, ModuleNotFoundError) else None
        if absent == name:
            return tr("{library} is not installed", library=name)
        if absent in LIBRARIES:
            return None  # That one is named in its turn.
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        return tr("{library} does not load ({cause})", library=name, cause=cause)
    return None


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:2]]


def _too_old(name: str, version: str, oldest: str) -> str:
    return tr(
        "{library} is {version}, and {oldest} or later is needed",
        library=name,
        version=version,
        oldest=oldest,
    )


def _remedy(names: list[str]) -> str:
    versions = " ".join(f'"{name}>={LIBRARIES[name][0]}"' for name in names)
    system = _system()
    if system == "windows":
        return tr(
            "Open OSGeo4W Setup from the QGIS folder of the Start menu, choose Advanced Install, "
            "and install or reinstall {packages}. The full installer from qgis.org also has all "
            "that is needed.",
            packages=", ".join(f"python3-{name}" for name in names),
        )
    if system == "macos":
        return tr("Install QGIS 3.44 or later from qgis.org, which brings its own libraries.")
    if system in _LINUX_INSTALLERS:
        install, prefix = _LINUX_INSTALLERS[system]
        return tr(
            "In a terminal, run `{command}`. If that does not mend it, a copy from pip hides the "
            "system's, or the system's is too old: remove that copy, or use QGIS from conda-forge.",
            command=" ".join([install, *(prefix + name for name in names)]),
        )
    commands = {
        "conda": f'conda install -p "{sys.prefix}" -c conda-forge',
        "flatpak": "flatpak run --command=pip3 org.qgis.qgis install --user",
    }
    install = commands.get(system, "python3 -m pip install --user")
    return tr("In a terminal, run `{command}`.", command=f"{install} {versions}")


def _system() -> str:
    """What installed this QGIS's libraries."""
    if Path(sys.prefix, "conda-meta").is_dir():
        return "conda"
    if Path("/.flatpak-info").exists():
        return "flatpak"
    installer = next(filter(shutil.which, _LINUX_INSTALLERS), "pip")
    return {"win32": "windows", "darwin": "macos"}.get(sys.platform, installer)
