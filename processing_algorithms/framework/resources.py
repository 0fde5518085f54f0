"""The files that ship with the plugin."""

from __future__ import annotations

from pathlib import Path

RESOURCES = Path(__file__).parents[2] / "resources"
ICON = RESOURCES / "icons/depm.svg"
MODEL = RESOURCES / "models/whole_chain.model3"
