"""A real QGIS from conda-forge, built on first use in the user's cache with nothing but Python."""

from __future__ import annotations

import asyncio
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

DEFAULT_QGIS = "3.44"
PYTHON_FOR_QGIS = {"3.40": "3.11"}
CONDA_PACKAGES = (
    "sqlite>=3.46",  # The solver may otherwise pick a version that GDAL cannot load.
    "libgdal-netcdf",
    "numpy",
    "scipy",
    "shapely>=2",
    "matplotlib-base",
    "geopandas-base",
    "pyogrio",
    "pyproj",
    "rasterio",
    "tqdm",
    "pygam",
    "scikit-gstat",
    "pip",
    "setuptools",
    "pytest",
    "pytest-xdist",
    "hypothesis",
    "openpyxl",
)
PIP_PACKAGES = ("gstools", "pykrige", "ruff==0.14.*", "mypy==1.18.*")
LATER_PACKAGES = ("bandit==1.9.*", "polib", "types-polib")
"""From pip too, but added to an environment that exists, so that a change fetches no new QGIS."""
WINDOWS = os.name == "nt"


def cache_folder() -> Path:
    """Where environments live: `DEPM_CACHE`, else the user's cache."""
    if chosen := os.environ.get("DEPM_CACHE"):
        return Path(chosen).resolve()
    base = os.environ.get("LOCALAPPDATA" if WINDOWS else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache") / "depm-qgis"


def activated(qgis: str = DEFAULT_QGIS) -> dict[str, str]:
    """The environment variables under which that QGIS runs, installing it if need be."""
    specs = (f"qgis={qgis}", f"python={PYTHON_FOR_QGIS.get(qgis, '3.12')}", *CONDA_PACKAGES)
    digest = hashlib.sha256(repr((specs, PIP_PACKAGES)).encode()).hexdigest()[:8]
    prefix = cache_folder() / f"qgis-{qgis}-{digest}"
    complete = prefix / ".complete"
    if not complete.exists():
        print(f"Installing QGIS {qgis} in {prefix} (once; about 4 GB).", flush=True)
        shutil.rmtree(prefix, ignore_errors=True)
        _install(specs, prefix)
        complete.touch()
    if complete.read_text() != repr(LATER_PACKAGES):
        _pip(str(_python(prefix)), *LATER_PACKAGES)
        complete.write_text(repr(LATER_PACKAGES))
    return _variables(prefix)


def _install(specs: tuple[str, ...], prefix: Path) -> None:
    installer = cache_folder() / f"installer-{sys.implementation.cache_tag}"
    _pip(sys.executable, "--upgrade", "--target", str(installer), "py-rattler>=0.20,<0.29")
    # In a process of its own, since the installer's threads can crash Python as it exits.
    subprocess.run(
        [sys.executable, __file__, str(prefix), *specs],
        env={**os.environ, "PYTHONPATH": str(installer)},
        check=True,
    )
    _pip(str(_python(prefix)), *PIP_PACKAGES)


def _pip(python: str, *arguments: str) -> None:
    subprocess.run([python, "-m", "pip", "install", "--quiet", *arguments], check=True)


def _python(prefix: Path) -> Path:
    return prefix / ("python.exe" if WINDOWS else "bin/python")


def _variables(prefix: Path) -> dict[str, str]:
    """Run the activation scripts, without which PROJ, GDAL and QGIS find no data."""
    folders = [prefix, prefix / "Library/bin", prefix / "Scripts"] if WINDOWS else [prefix / "bin"]
    start = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "PYTHONHOME")}
    start["CONDA_PREFIX"] = str(prefix)
    start["PATH"] = os.pathsep.join([*map(str, folders), start.get("PATH", "")])
    start["PYTHONNOUSERSITE"] = "1"
    if sys.platform == "linux" and not (start.get("DISPLAY") or start.get("WAYLAND_DISPLAY")):
        start.setdefault("QT_QPA_PLATFORM", "offscreen")
    scripts = sorted((prefix / "etc/conda/activate.d").glob("*.bat" if WINDOWS else "*.sh"))
    steps = [f'{"call" if WINDOWS else "."} "{script}"' for script in scripts]
    steps.append('python -c "import json, os; print(json.dumps(dict(os.environ)))"')
    command = " & ".join(steps) if WINDOWS else ["bash", "-c", "; ".join(steps)]
    done = subprocess.run(command, shell=WINDOWS, env=start, capture_output=True, check=True)
    variables: dict[str, str] = json.loads(done.stdout.splitlines()[-1])
    return variables


async def _solve_and_link(prefix: Path, specs: list[str]) -> None:
    import rattler

    records = await rattler.solve(
        ["conda-forge"], specs, virtual_packages=rattler.VirtualPackage.detect()
    )
    await rattler.install(
        records, prefix, cache_dir=cache_folder() / "packages", show_progress=sys.stderr.isatty()
    )


if __name__ == "__main__":
    asyncio.run(_solve_and_link(Path(sys.argv[1]), sys.argv[2:]))
    os._exit(0)
