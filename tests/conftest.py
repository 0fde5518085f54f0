import gc
import sys

import pytest
import shapely
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--record", action="store_true", help="rewrite tests/data/recorded")


def pytest_configure(config):
    # Beside QGIS 3.40, shapely 2.0 now and then gives this for finite coordinates.
    if shapely.__version__.startswith("2.0."):
        spurious = "ignore:invalid value encountered:RuntimeWarning:shapely"
        for module in ("creation", "linear", "constructive"):
            config.addinivalue_line("filterwarnings", f"{spurious}.{module}")


def pytest_collection_finish():
    gc.freeze()  # Or each full collection would walk all the modules and tests again.


@pytest.fixture
def blank_figures(monkeypatch):
    """Spares a test of something else the time that a report's figures take to draw."""
    for name, module in list(sys.modules.items()):
        if name.endswith("depm_qgis.report.document.html"):
            monkeypatch.setattr(module, "png", lambda figure: b"")
