"""The files that the command is given."""

from __future__ import annotations

import shutil
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..api.convert import WGS84, in_degrees, to_table
from ..api.inputs import adults_of
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Notes
from ..base.progress import Progress
from ..base.table import Table
from ..base.text import listing, tr
from ..io.stations.counts import CountOptions
from ..io.stations.effort import EffortOptions
from ..io.stations.positions import PositionOptions
from ..io.stations.reading import ImportOptions
from ..io.stations.roles import Roles
from ..io.stations.stages import listed_stage_fields
from ..io.storage.files import side_files
from ..io.tables.sheet import SheetOptions, read_sheet
from ..io.values.names import named_field
from ..survey.boundary.world import world_land
from ..survey.importing import import_stations
from ..survey.stations import positions_of

_LAYER_ENDINGS = (".gpkg", ".shp", ".geojson", ".json", ".fgb")
_ONLY_NAMED = ("temperature", "depth", "transect", "stratum")
"""The parts that the import of a sheet has no option for."""


def read_layer(path: Path, name: str | None, usual_name: str) -> gpd.GeoDataFrame:
    """The named layer, the only one, or the one that a folder of results calls `usual_name`."""
    try:
        with _plainly_named(path) as file:
            names = [str(row[0]) for row in pyogrio.list_layers(file) if row[1] is not None]
            layer = _chosen_layer(path, names, name, usual_name)
            return pyogrio.read_dataframe(file, layer=layer, fid_as_index=True)
    except (DataLayerError, DataSourceError, OSError) as error:
        raise InputError(tr("Cannot read “{file}”: {cause}", file=path.name, cause=error)) from None


def _chosen_layer(path: Path, names: list[str], name: str | None, usual_name: str) -> str:
    if not names:
        raise InputError(tr("“{file}” holds no layer with shapes.", file=path.name))
    name = name or (names[0] if len(names) == 1 else usual_name)
    if name not in names:
        text = tr(
            "“{file}” has no layer “{layer}”. Its layers are: {layers}.",
            file=path.name,
            layer=name,
            layers=listing(names),
        )
        raise InputError(text)
    return name


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """The file, or a copy if pyogrio would take its path for a URL and cut it at a `!` or `;`."""
    if not path.is_file() or not {"!", ";"} & set(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch:
        plain = str.maketrans("!;", "__")
        for file in filter(Path.is_file, (path, *side_files(path))):
            shutil.copyfile(file, Path(scratch, file.name.translate(plain)))
        yield Path(scratch, path.name.translate(plain))


@dataclass(frozen=True, eq=False)
class Tows:
    """A file's rows and their positions, with their fields' parts as given or as recognised."""

    table: Table
    lonlat: Floats
    roles: Roles
    crs: Any
    notes: Notes


def read_tows(given: Namespace, progress: Progress) -> Tows:
    named = {x: getattr(given, x) for x in _ONLY_NAMED}
    if given.file.suffix.lower() in _LAYER_ENDINGS:
        layer = read_layer(given.file, given.sheet, "stations")
        table, crs = to_table(layer), layer.crs
        lonlat, notes = positions_of(table, in_degrees(layer, "stations"), "stations")
        roles = Roles()  # As in the plugin, a layer's fields are the user's to choose.
        named |= {"count": given.count, "effort": given.effort, "time": given.time}
        named["stages"] = given.stages and listed_stage_fields(table.fields, given.stages)
    else:
        sheet = import_stations(given.file, _import_options(given), world_land, progress)
        table, lonlat, notes = sheet.table, sheet.lonlat, sheet.notes
        roles, crs = sheet.roles, WGS84
    for role in _ONLY_NAMED:
        named[role] = named[role] and named_field(table.fields, named[role])
    # A stratum changes the analysis, so only the user may ask for one.
    roles = replace(roles, stratum=None, transect=None)
    roles = replace(roles, **{part: x for part, x in named.items() if x})
    return Tows(table, lonlat, roles, crs, notes)


def read_adults(given: Namespace) -> tuple[tuple[Table, Floats | None] | None, Notes]:
    """From a sheet, or from a layer with each row's position."""
    if given.adults is None:
        return None, ()
    if given.adults.suffix.lower() in _LAYER_ENDINGS:
        return adults_of(read_layer(given.adults, None, "adults")), ()
    options = SheetOptions(decimal_mark=given.decimal_mark, date_order=given.date_order)
    sheet = read_sheet(given.adults, options)
    return (sheet.table, None), sheet.notes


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
