"""A QGIS that lacks what the plugin needs gets one message, and no traceback."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tools import package

DESKTOP = """
import sys, types
from qgis import core, gui, utils
from qgis.PyQt.QtWidgets import QMenu
application = core.QgsApplication([], True)
core.QgsApplication.setTranslation("es")
menu, bar = QMenu(), gui.QgsMessageBar()
utils.iface = types.SimpleNamespace(pluginMenu=lambda: menu, messageBar=lambda: bar)
sys.path.insert(0, sys.argv[1])
sys.version_info = (3, int(sys.argv[2]), 0)
print(utils.loadPlugin("depm") and utils.startPlugin("depm"), len(bar.items()))
bar.clearWidgets()
menu.actions()[0].trigger()
print(bar.currentItem().text())
print(*(m.__file__ for name, m in sys.modules.items() if name.startswith("depm")), sep="\\n")
print(utils.unloadPlugin("depm"), flush=True)
"""
MISSING = "raise ModuleNotFoundError('No module named {0}', name='{0}')"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("profile")
    package.install(package.build_zip(home), home)
    return home


def start(command, home, folder, **libraries):
    """Run a command in a QGIS whose `libraries` hold only this code."""
    for name, code in libraries.items():
        (folder / f"{name}.py").write_text(code.format(name))
    variables = {
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "PYTHONPATH": f"{folder}{os.pathsep}{os.environ['PYTHONPATH']}",
    }
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, encoding="utf-8", timeout=200
    )


def test_qgis_process_names_every_fault_once(home, tmp_path):
    done = start(
        ["qgis_process", "run", "depm:tessellate"],
        home,
        tmp_path,
        scipy=MISSING,
        shapely="__version__ = '1.8.5.post1'",
        matplotlib="raise ValueError('numpy.dtype size changed')",
    )
    assert done.returncode != 0
    assert "Traceback" not in done.stderr + done.stdout
    assert done.stderr.count("cannot start") == 1
    assert (
        "scipy is not installed; shapely is 1.8.5.post1, and 2.0 or later is needed; "
        "matplotlib does not load (numpy.dtype size changed)"
    ) in done.stderr
    assert '-c conda-forge "scipy>=1.10" "shapely>=2.0" "matplotlib>=3.6"`' in done.stderr


@pytest.mark.parametrize(
    ("python", "fault"), [(12, "numpy no está instalado"), (9, "Python es la versión 3.9")]
)
def test_the_desktop_says_it_in_spanish(home, tmp_path, python, fault):
    (config := tmp_path / "config").mkdir()
    command = [sys.executable, "-c", DESKTOP, home / "profiles/default/python/plugins", str(python)]
    done = start(command, config, tmp_path, numpy=MISSING, shapely=MISSING)
    assert "Traceback" not in done.stderr
    started, message, *imported, unloaded = done.stdout.splitlines()
    assert (started, unloaded) == ("True 1", "True")
    assert fault in message
    assert len(imported) > 5
    for path in imported:
        ast.parse(Path(path).read_text(encoding="utf-8"), feature_version=(3, 9))
