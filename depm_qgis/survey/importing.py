"""From a station sheet to positioned stations, noticing where the positions look wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.notes import Note, Notes, info, serious, warning
from ..base.progress import Progress, part, silent
from ..base.table import Table
from ..base.text import fixed, listing, tr
from ..io.stations.positions import Positions, swap_advice
from ..io.stations.reading import ImportOptions, read_station_sheet
from ..io.stations.roles import Roles
from .globe import distance_km, extent, far_from_rest, near_land, on_sphere, point_features
from .layers import Features
from .polygons import Land
from .stations import Stations

_POLAR_LATITUDE = 66.0
_COASTAL_DEGREES = 0.5
_OFFSHORE_DEGREES = 1.2
_ISLET_SQUARE_DEGREES = 1.0
_MOST_SAMPLED = 300


@dataclass(frozen=True, eq=False)
class ImportedStations:
    """`lonlat` is NaN for a row without a position. `roles` names the fields for the analyses.

    `sources` are the columns that were read for each part, under the names of the options.
    """

    table: Table
    lonlat: Floats
    roles: Roles
    notes: Notes
    sources: Mapping[str, Sequence[str]]

    def stations(self) -> Stations:
        """The rows that have a position, ready for analysis, with the notes of the import."""
        located = Stations.locate(self.table, self.lonlat)
        return Stations(located.table, located.frame, located.xy, (*self.notes, *located.notes))

    def features(self) -> Features:
        return point_features(self.table, self.lonlat)


def import_stations(
    path: str | Path,
    options: ImportOptions | None = None,
    land: Land | Sequence[shapely.Geometry] = (),
    progress: Progress = silent,
) -> ImportedStations:
    """Read a CSV, TSV, XLSX or ODS file of stations.

    `land` is the world's polygons in degrees, or gives them. It serves only to notice lost signs
    and swapped columns: positions are never moved.
    """
    sheet = read_station_sheet(path, options or ImportOptions(), part(progress, 0, 0.9))
    table, positions = sheet.table, sheet.positions
    coast = land if callable(land) else lambda box: land
    warnings = (*_check_place(table, positions, coast), *_check_strays(table, positions.lonlat))
    notes = (_describe(positions), sheet.roles.summary(), *sheet.notes, *warnings)
    progress(1.0)
    return ImportedStations(table, positions.lonlat, sheet.roles, notes, sheet.sources)


def _describe(positions: Positions) -> Note:
    placed = positions.lonlat[~np.isnan(positions.lonlat[:, 0])]
    text = tr(
        "{count} {count:station|stations} around {place}, with longitude from {longitude} and "
        "latitude from {latitude}.",
        count=len(placed),
        place=_place(placed),
        longitude=listing(f"“{name}”" for name in positions.longitude.fields),
        latitude=listing(f"“{name}”" for name in positions.latitude.fields),
    )
    return info("stations_imported", text)


def _place(lonlat: Floats) -> str:
    x, y, z = np.median(on_sphere(lonlat), axis=0)
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    east, west, north, south = tr("E,W,N,S").split(",")
    side_lat, side_lon = south if lat < 0 else north, west if lon < 0 else east
    return f"{fixed(abs(lat), 1)}°{side_lat} {fixed(abs(lon), 1)}°{side_lon}"


def _check_place(table: Table, positions: Positions, coast: Land) -> Notes:
    """Egg surveys lie at sea, nearly always reach the coast, and are seldom polar."""
    ashore, land = near_land(positions.lonlat, coast(extent(positions.lonlat))), coast(None)
    placed = positions.lonlat[~np.isnan(positions.lonlat[:, 0])]
    sample = np.unique(placed, axis=0)[:: 1 + len(placed) // _MOST_SAMPLED]
    notes = []
    if ashore.any():
        text = tr(
            "{count} of {total} stations {count:lies|lie} on land: {rows}. The coast that was "
            "used may be coarse; “Check survey” shows {count:it|them} on the map.",
            count=int(ashore.sum()),
            total=len(placed),
            rows=table.name_rows(ashore),
        )
        notes.append(warning("imported_on_land", text))
    unlikely = int(ashore.sum()) > 0.2 * len(placed) or _is_polar(sample)
    if unlikely or (len(land) and not near_land(sample, land, _OFFSHORE_DEGREES).any()):
        for lonlat, advice in _better_readings(sample, positions, land, must_move=unlikely)[:3]:
            text = tr(
                "As written, the survey lies around {place}, which is unlikely. It would lie at "
                "sea around {other}. {advice} No position was changed.",
                place=_place(sample),
                other=_place(lonlat),
                advice=advice,
            )
            notes.append(serious("unlikely_place", text))
    elif not len(land) and any(positions.open_signs):
        text = tr(
            "Positions without a sign or a letter were taken as north and east. NORTH_SOUTH and "
            "EAST_WEST set their hemispheres."
        )
        notes.append(warning("hemispheres_assumed", text, only_if=all(positions.open_signs)))
    return tuple(notes)


def _better_readings(
    lonlat: Floats, positions: Positions, land: Sequence[shapely.Geometry], *, must_move: bool
) -> list[tuple[Floats, str]]:
    """Other readings that reach a coast; for a survey at sea, a swap must reach a mainland."""
    mainland = [shape for shape in land if shape.area > _ISLET_SQUARE_DEGREES]
    at_sea, coastal = [], []
    for other, advice, swapped in _other_readings(lonlat, positions):
        is_far_fetched = swapped and not must_move
        if _is_at_sea(other, land) and (not is_far_fetched or (other == lonlat[:, ::-1]).all()):
            at_sea.append((other, advice))
            if near_land(other, mainland if is_far_fetched else land, _COASTAL_DEGREES).any():
                coastal.append((other, advice))
    return coastal or (at_sea if must_move else [])


def _other_readings(lonlat: Floats, positions: Positions) -> Iterator[tuple[Floats, str, bool]]:
    """Where else the sheet could mean, how to say so, and whether that swaps the columns."""
    open_lon, open_lat = positions.open_signs
    for swapped in (False, True):
        opens = (open_lat, open_lon) if swapped else (open_lon, open_lat)
        for west, south in product(*([True, False] if is_open else [False] for is_open in opens)):
            advice = [swap_advice(positions.longitude, positions.latitude)] if swapped else []
            if south:
                advice.append(tr("If the latitudes are south, set NORTH_SOUTH to south."))
            if west:
                advice.append(tr("If the longitudes are west, set EAST_WEST to west."))
            if advice:
                moved = lonlat[:, ::-1] if swapped else lonlat
                yield moved * np.where([west, south], -1, 1), " ".join(advice), swapped


def _is_polar(lonlat: Floats) -> bool:
    return bool(np.median(np.abs(lonlat[:, 1])) > _POLAR_LATITUDE)


def _is_at_sea(lonlat: Floats, land: Sequence[shapely.Geometry]) -> bool:
    possible = np.abs(lonlat[:, 1]).max() <= 90 and not _is_polar(lonlat)
    return bool(possible and near_land(lonlat, land).mean() <= 0.1)


def _check_strays(table: Table, lonlat: Floats) -> Notes:
    """The stations well outside the survey. Lone ones within it are for “Check survey”."""
    far = far_from_rest(lonlat)
    if not far.any():
        return ()
    rest = on_sphere(lonlat[~far & ~np.isnan(lonlat[:, 0])])
    centre = rest[np.argmin(np.linalg.norm(rest - rest.mean(axis=0), axis=1))]
    reach_km = 1.5 * distance_km(rest, centre).max()
    stray = far & (distance_km(on_sphere(lonlat), centre) > reach_km)
    if not stray.any():
        return ()
    text = tr(
        "These stations lie far from the rest: {rows}. Check them for a lost sign, swapped "
        "coordinates or a typing error.",
        rows=table.name_rows(stray),
    )
    return (serious("stray_stations", text),)
