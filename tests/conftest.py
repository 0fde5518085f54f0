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
