#!/usr/bin/env python3
"""Work on DEPM for QGIS in a real QGIS, which is fetched on first use.

demo [FOLDER]     analyse the example survey through qgis_process
test [ARGS]       run the tests; ARGS go to pytest
test --quick      run those in tests/quick.txt, in about a minute
lint              run ruff on all code, mypy on the source and Bandit on the ZIP
package           build dist/depm.zip, which QGIS installs
benchmark [NAME]  run benchmarks/NAME.py, or list the benchmarks
run COMMAND       run anything in the environment, such as `run qgis` for a window

Set DEPM_QGIS=3.40 for another version of QGIS, and DEPM_CACHE to keep it elsewhere.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from tools import environment, package
from tools.package import ROOT

NO_WINDOWS = {"QT_QPA_PLATFORM": os.environ.get("QT_QPA_PLATFORM", "offscreen")}


@cache
def _variables() -> dict[str, str]:
    return environment.activated(os.environ.get("DEPM_QGIS", environment.DEFAULT_QGIS))


def run(program: str, *arguments: str, cwd: Path | str | None = None, **extra: str) -> int:
    variables = _variables() | extra
    found = shutil.which(program, path=variables["PATH"]) or program
    return subprocess.run([found, *arguments], env=variables, cwd=cwd).returncode


def test(*arguments: str) -> int:
    # Workers with one BLAS thread each beat one worker with several. Work stealing keeps a
    # file's tests together, so that its fixtures are seldom made twice.
    if arguments in ((), ("--quick",)):
        chosen = "@tests/quick.txt" if arguments else "tests"
        arguments = ("-n", "auto", "--maxprocesses", "4", "--dist", "worksteal", "-q", chosen)
    # Many tests start Python afresh, which is slow unless it keeps what it has compiled.
    speed = {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    return run("python", "-m", "pytest", *arguments, cwd=ROOT, **speed, **NO_WINDOWS)


def lint() -> int:
    mypy = ("mypy", f"--config-file={ROOT}/pyproject.toml", f"--cache-dir={ROOT}/.mypy_cache")
    with tempfile.TemporaryDirectory() as folder:
        name = package.link_as_package(Path(folder)).name
        for part in ("tools", "dev.py"):
            (Path(folder) / part).symlink_to(ROOT / part)
        source = (f"{name}/depm_qgis", f"{name}/processing_algorithms", "tools", "dev.py")
        return max(
            run("ruff", "check", cwd=ROOT),
            run("ruff", "format", "--check", cwd=ROOT),
            run(*mypy, *source, cwd=folder),
            _bandit(),
        )


def _bandit() -> int:
    """The QGIS plugin repository refuses a ZIP with any finding."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(package.build_zip(Path(folder)), folder)
        return run("bandit", "--quiet", "--recursive", package.PLUGIN_NAME, cwd=folder)


def demo(folder: str = str(ROOT / "demo")) -> int:
    return run("python", "-m", "tools.demo", str(Path(folder).resolve()), cwd=ROOT, **NO_WINDOWS)


def build() -> int:
    print(package.build_zip(ROOT / "dist"))
    return 0


def benchmark(name: str = "", *arguments: str) -> int:
    if name:
        return run("python", "-m", f"benchmarks.{name}", *arguments, cwd=ROOT)
    print(*sorted(path.stem for path in (ROOT / "benchmarks").glob("[a-z]*.py")), sep="\n")
    return 0


if __name__ == "__main__":
    commands = {
        "demo": demo,
        "test": test,
        "lint": lint,
        "package": build,
        "benchmark": benchmark,
        "run": run,
    }
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    sys.exit(commands[sys.argv[1]](*sys.argv[2:]))  # type: ignore[operator]
