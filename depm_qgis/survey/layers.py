"""Vector results, ready for either front end to write."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any, Literal

import numpy as np
import shapely

from ..base.table import Column, Table
from .frame import Frame


@dataclass(frozen=True, eq=False)
class Features:
    """One shapely geometry, in the frame's km, for each row of a table."""

    frame: Frame
    shape: Literal["point", "line", "polygon"]
    geometries: Column
    table: Table

    def in_degrees(self) -> Any:
        """Points return to where they came from. Lines and polygons stay whole across 180°."""
        geometries = np.array(self.geometries, dtype=object)
        if self.shape == "point":
            return shapely.transform(geometries, self.frame.to_lonlat)
        return self.frame.unproject(geometries)


def key_field(fields: Iterable[str]) -> str:
    """A name for a GeoPackage's key that leaves each of these fields as it is."""
    taken = {name.lower() for name in fields}
    return next(name for i in count() if (name := "fid" + "_" * i) not in taken)
