import time
from types import SimpleNamespace

import pytest

from depm.processing_algorithms import requirements
from tests.support.cases import algorithm


def test_a_batch_lists_its_reports():
    from processing.core.ProcessingResults import resultsList
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    tessellate = algorithm("tessellate")
    dialog = SimpleNamespace(algorithm=lambda: tessellate)
    BatchAlgorithmDialog.loadHtmlResults(dialog, {"REPORT": "a.html"}, 1)
    listed = resultsList.getResults().pop()
    assert listed.filename == "a.html"
    assert time.mktime(listed.timestamp) == pytest.approx(time.time(), abs=60)


@pytest.mark.parametrize(
    ("system", "remedy"),
    [
        ("windows", "install or reinstall python3-shapely."),
        ("macos", "Install QGIS 3.44 or later"),
        ("apt", "`sudo apt install python3-shapely`"),
        ("pacman", "`sudo pacman -S python-shapely`"),
        ("flatpak", 'org.qgis.qgis install --user "shapely>=2.0"`'),
        ("pip", '`python3 -m pip install --user "shapely>=2.0"`'),
    ],
)
def test_each_system_gets_its_own_remedy(monkeypatch, system, remedy):
    assert requirements.why_not() is None
    monkeypatch.setattr("shapely.__version__", "1.7.1")
    monkeypatch.setattr(requirements, "_system", lambda: system)
    assert remedy in requirements.why_not()
