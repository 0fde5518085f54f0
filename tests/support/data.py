"""Reference data: published tables in tests/data, and real surveys that may not be copied."""

import csv
from pathlib import Path

import pytest

from depm_qgis.base.table import Table

ROOT = Path(__file__).resolve().parents[2]
PUBLISHED = ROOT / "tests/data"
SHARED = ROOT.parent / "shared/data"


def shared_file(name):
    """A file of a real survey: our copy, or one kept beside the checkout. Skips without either."""
    if (PUBLISHED / name).exists():
        return PUBLISHED / name
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        pytest.skip(f"{name} is not ours to ship, and is not beside this checkout")
    return path


def read_csv(path):
    """A clean CSV as a table of text; `.numbers(field)` gives a column's numbers."""
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return Table.from_rows(csv.DictReader(stream))
