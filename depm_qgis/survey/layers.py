"""Vector results, ready for either front end to write."""

from __future__ import annotations

from collections.abc import Collection, Iterable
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


def free_name(name: str, fields: Iterable[str]) -> str:
    """`name`, with as many underscores as keep it apart from these fields."""
    taken = {field.lower() for field in fields}
    return next(free for i in count() if (free := name + "_" * i).lower() not in taken)


def own_columns(fields: Collection[str], key: str = "fid", shape: str = "geom") -> dict[str, str]:
    """GDAL's options that name a database's key and shapes, and leave each field as it is."""
    return {"FID": free_name(key, fields), "GEOMETRY_NAME": free_name(shape, fields)}
