"""The ZIP that QGIS installs."""

from __future__ import annotations

import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLUGIN_NAME = "depm"
SHIPPED = (
    "__init__.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "depm_qgis",
    "docs",
    "processing_algorithms",
    "resources",
)


def build_zip(folder: Path) -> Path:
    """Write the plugin's ZIP into `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PLUGIN_NAME}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in SHIPPED:
            for path in [ROOT / name, *sorted((ROOT / name).rglob("*"))]:
                if path.is_file() and "__pycache__" not in path.parts:
                    archive.write(path, Path(PLUGIN_NAME) / path.relative_to(ROOT))
    return target


def install(archive: Path, config: Path) -> dict[str, str]:
    """Unpack the ZIP into an empty profile. Returns the variables that make QGIS use it."""
    profile = config / "profiles/default"
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(profile / "python/plugins")
    settings = profile / "QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(f"[PythonPlugins]\n{PLUGIN_NAME}=true\n", encoding="utf-8")
    return {"QGIS_CUSTOM_CONFIG_PATH": str(config)}


def link_as_package(folder: Path) -> Path:
    """Make the checkout importable from `folder` as the plugin, whatever it is called."""
    link = folder / PLUGIN_NAME
    link.symlink_to(ROOT, target_is_directory=True)
    return link
