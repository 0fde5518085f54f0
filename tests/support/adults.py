"""Tables of adults for tests: the Peruvian example, and simulated fish."""

import numpy as np

from depm_qgis.base.table import Table
from depm_qgis.examples.adults import simulate_adults
from tests.support.data import ROOT, read_csv

PERU = ROOT / "depm_qgis/data/examples/peru1981"


def peru(name):
    return read_csv(PERU / f"{name}.csv")


def simulated(seed=1, hauls=20, stock=None, **constant):
    """Simulated fish, with further fields that are the same in every row."""
    rng = np.random.default_rng(seed)
    lonlat = rng.uniform((-71.2, -23), (-70.8, -19), (hauls, 2))
    table = simulate_adults(rng, lonlat, stock)[0]
    return table.plus(**{name: [value] * len(table) for name, value in constant.items()})


def stacked(*tables):
    return Table.from_rows(row for table in tables for row in table.rows())


def columns(table):
    return {field: table.cells(field) for field in table.fields}


def changed(table, drop=(), rename=None, **new):
    """A copy in which a function gives a field's cells from each row, and a dict sets some."""
    cells = columns(table)
    for field, how in new.items():
        if callable(how):
            cells[field] = [how(row) for row in table.rows()]
        elif isinstance(how, dict):
            cells[field] = [how.get(i, cell) for i, cell in enumerate(cells[field])]
        else:
            cells[field] = how
    return Table({(rename or {}).get(k, k): v for k, v in cells.items() if k not in drop})
