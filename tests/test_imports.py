import ast

import pytest

from tests.support.data import ROOT

LAYERS = [
    {"processing_algorithms"},
    {"cli", "__main__"},
    {"api", "sheets", "gam"},
    {"report"},
    {"workflow", "examples"},
    {"biomass"},
    {"cruise", "eggs", "adults", "reproduction"},
    {"estimators"},
    {"survey"},
    {"stats"},
    {"io"},
    {"base"},
]
DEPTH = {package: depth for depth, layer in enumerate(LAYERS) for package in layer}
ONLY_IN = {
    "qgis": {"processing_algorithms"},
    "osgeo": {"processing_algorithms"},
    "geopandas": {"cli", "api"},
    "pandas": {"cli", "api"},
    "rasterio": {"cli", "api"},
    "pyproj": {"cli", "api"},
    "matplotlib": {"report"},
    "multiprocessing": set(),
    "PyQt5": set(),
    "depm_qgis": set(),  # Inside QGIS the library is reached only by relative imports.
}
SOURCE = [
    path.relative_to(ROOT)
    for folder in ("depm_qgis", "processing_algorithms")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if path != ROOT / "depm_qgis/__init__.py"
]


def package_of(parts):
    return parts[1].removesuffix(".py") if parts[0] == "depm_qgis" else parts[0]


def imports(path):
    """Each import as its dotted parts, and whether it is relative."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = list(path.parts[: -node.level]) if node.level else []
            module = node.module.split(".") if node.module else []
            yield from (([*start, *module, alias.name], node.level > 0) for alias in node.names)


@pytest.mark.parametrize("package", sorted({package_of(path.parts) for path in SOURCE}))
def test_imports_run_one_way(package):
    for path in (path for path in SOURCE if package_of(path.parts) == package):
        for parts, relative in imports(path):
            if relative:
                assert DEPTH[package_of(parts)] >= DEPTH[package], f"{path} imports {parts}"
            else:
                assert package in ONLY_IN.get(parts[0], {package}), f"{path} imports {parts}"
                assert "pyplot" not in parts, f"{path} imports pyplot"
