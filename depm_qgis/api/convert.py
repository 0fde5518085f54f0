"""Between pandas' frames and the library's tables and shapes."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..base.errors import InputError
from ..base.table import Table
from ..base.text import tr
from ..survey.layers import Features, free_name

WGS84 = "EPSG:4326"
_DTYPES = {"boolean": "boolean", "integer": "Int64", "real": "float64"}


def to_table(frame: pd.DataFrame) -> Table:
    """Rows are numbered by the index, if that is whole numbers without repeats."""
    if isinstance(frame, gpd.GeoSeries):
        frame = frame.to_frame("geometry")
    if isinstance(frame, gpd.GeoDataFrame):
        frame = frame.drop(columns=frame.geometry.name)
    columns = {str(name): list(map(_plain, column.tolist())) for name, column in frame.items()}
    return Table(columns, frame.index.to_numpy() if _numbers(frame.index) else range(len(frame)))


def _numbers(index: pd.Index) -> bool:
    return pd.api.types.is_integer_dtype(index) and index.is_unique


def _plain(cell: Any) -> Any:
    if cell is pd.NA or cell is pd.NaT:
        return None
    return cell.to_pydatetime() if isinstance(cell, pd.Timestamp) else cell


def in_degrees(frame: gpd.GeoDataFrame, name: str) -> Any:
    """A frame's shapes in longitude and latitude, flat, with None for the empty ones."""
    if getattr(frame, "crs", None) is None:
        raise InputError(
            tr(
                "Layer “{layer}” has no coordinate reference system, so its distances are "
                "unknown. Set its CRS: EPSG:4326 for longitude and latitude.",
                layer=name,
            )
        )
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    if not frame.crs.equals(WGS84, ignore_axis_order=True):
        # Long edges must keep their course. An invalid ring would lose a loop to new vertices.
        sized = (shapely.length(shapes) > 0) & shapely.is_valid(shapes)
        shapes[sized] = shapely.segmentize(shapes[sized], shapely.length(shapes[sized]) / 500)
        shapes = gpd.GeoSeries(shapes, crs=frame.crs).to_crs(WGS84).to_numpy()
    return np.where(shapely.is_empty(shapes), np.array(None), shapes)


def to_frame(
    result: Features | Table, crs: Any = WGS84, index: pd.Index | None = None
) -> pd.DataFrame:
    """A GeoDataFrame in that CRS for features, and a plain frame for a table.

    Rows take their labels from `index`, which is that of the frame that they came from.
    """
    table = result.table if isinstance(result, Features) else result
    frame = pd.DataFrame({name: _column(table, name) for name in table.fields})
    if isinstance(result, Features):
        shapes = gpd.GeoSeries(result.in_degrees(), crs=WGS84).to_crs(crs)
        name = free_name("geometry", table.fields)
        frame = gpd.GeoDataFrame(frame.assign(**{name: shapes}), geometry=name)
    if index is None:
        return frame
    rows = table.row_numbers
    return frame.set_axis(index[index.get_indexer(rows) if _numbers(index) else rows])


def _column(table: Table, name: str) -> pd.Series:
    kind, cells = table.kind(name), table.cells(name)
    if kind in ("text", "time"):
        return pd.Series([None if cell is None else str(cell) for cell in cells], dtype=object)
    return pd.Series(cells, dtype=_DTYPES.get(kind))
