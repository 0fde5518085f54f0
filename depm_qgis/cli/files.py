"""The files that the command is given."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..base.errors import InputError
from ..base.progress import Progress
from ..base.text import listing, tr
from ..frames.convert import WGS84
from ..frames.inputs import stations_of
from ..sheets import CountOptions, EffortOptions, ImportOptions, PositionOptions, SheetOptions
from ..sheets.roles import Roles
from ..survey.importing import import_stations
from ..survey.stations import Stations
from ..survey.world import world_land

_LAYER_ENDINGS = (".gpkg", ".shp", ".geojson", ".json", ".fgb")


def read_layer(path: Path, name: str | None, usual_name: str) -> gpd.GeoDataFrame:
    """The named layer, the only one, or the one that a folder of results calls `usual_name`."""
    try:
        names = [str(row[0]) for row in pyogrio.list_layers(path) if row[1] is not None]
        if name is None and len(names) != 1:
            name = usual_name
        if name is not None and name not in names:
            text = tr(
                "“{file}” has no layer “{layer}”. Its layers are: {layers}.",
                file=path.name,
                layer=name,
                layers=listing(names),
            )
            raise InputError(text)
        return pyogrio.read_dataframe(path, layer=name or names[0], fid_as_index=True)
    except (DataLayerError, DataSourceError) as error:
        raise InputError(tr("Cannot read “{file}”: {cause}", file=path.name, cause=error)) from None


def read_stations(given: Namespace, progress: Progress) -> tuple[Stations, Roles, Any]:
    """The stations, their fields' parts (as given, or else as recognised), and their CRS."""
    named = {x: getattr(given, x) for x in ("temperature", "depth", "transect", "stratum")}
    if given.file.suffix.lower() in _LAYER_ENDINGS:
        layer = read_layer(given.file, given.sheet, "stations")
        stations, crs = stations_of(layer), layer.crs
        roles = Roles()  # As in the plugin, a layer's fields are the user's to choose.
        named |= {"count": given.count, "effort": given.effort, "time": given.time}
        named["stages"] = given.stages and _stage_fields(given.stages, stations.table.fields)
    else:
        imported = import_stations(given.file, _import_options(given), world_land(), progress)
        stations, roles, crs = imported.stations(), imported.roles, WGS84
    # A stratum changes the analysis, so only the user may ask for one.
    roles = replace(roles, stratum=None, transect=None)
    return stations, replace(roles, **{part: x for part, x in named.items() if x}), crs


def _stage_fields(typed: str, fields: tuple[str, ...]) -> tuple[str, ...]:
    first, dots, last = typed.partition("..")
    if dots and first in fields and last in fields:
        return fields[fields.index(first) : fields.index(last) + 1]
    return tuple(name.strip() for name in typed.split(","))


def _import_options(given: Namespace) -> ImportOptions:
    return ImportOptions(
        SheetOptions(given.sheet, given.header_row, given.decimal_mark, given.date_order),
        PositionOptions(given.longitude, given.latitude, given.east_west, given.north_south),
        CountOptions(given.count, given.stages, given.raising_factor),
        EffortOptions(
            given.effort, given.net_area, given.wire_angle, given.volume, given.tow_depth
        ),
        given.date,
        given.time,
        given.time_format,
    )
