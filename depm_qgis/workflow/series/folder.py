"""A series' folder, whose files have the names of one survey's and replace them alike."""

from __future__ import annotations

from pathlib import Path

from ...base.notes import Notes
from ..folder import ResultsFolder
from ..products import left_over, raster_titles
from .analysis import Series
from .products import rasters
from .request import SeriesRequest

_LAYERS = {
    "groups",
    "boundary",
    "stations",
    "spawning_area",
    "unsampled",
    "tiles",
    "totals",
    "notes",
}


def check_folder(path: Path, request: SeriesRequest, *, with_project: bool) -> None:
    """Refuse now, before the long work, what `ResultsFolder` would refuse after it."""
    mapped = [kind.name for kind in request.estimators if kind.titles().density]
    names = [*mapped, *(f"{name}_error" for name in mapped)]
    ResultsFolder(path, names, _LAYERS, with_project=with_project)


def leftovers(series: Series, folder: Path, also: tuple[str, ...] = ()) -> Notes:
    """A warning of the files of an earlier run that this one does not replace."""
    unwritten = [f"{name}.tif" for name in sorted(raster_titles().keys() - rasters(series).keys())]
    return left_over([name for name in (*unwritten, *also) if (folder / name).exists()])
