"""What a function that stands for an algorithm returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd
import rasterio

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Notes
from ..base.table import Table
from ..base.text import tr
from ..report.document.parts import Plot, Section
from ..survey.grid import Stack, Surface
from ..survey.layers import Features
from .convert import to_frame
from .display import described, showable


class Outputs:
    """The numbers, layers and notes of `egg_production`, `plan_transects` and the like.

    Attributes:
        numbers: By the names of the algorithm's outputs. What could not be estimated is NaN.
        notes: All that was chosen, skipped or is in doubt, the most severe first.

    >>> outputs = depm.adult_parameters(depm.example()[1])
    >>> 0 < outputs.numbers["SPAWNING_FRACTION"] < 1
    True
    >>> hauls, figure = outputs.layers["hauls"], outputs.plot()
    """

    def __init__(
        self,
        function: str,
        numbers: Mapping[str, float],
        layers: Mapping[str, Features | Table],
        crs: Any,
        notes: Notes,
        figure: Callable[[], Any],
        surfaces: Mapping[str, Surface | Stack] | None = None,
        files: Callable[[], dict[str, bytes]] = dict,
    ) -> None:
        self._function, self._layers, self._crs, self._figure = function, layers, crs, figure
        self._surfaces, self._files = surfaces or {}, files
        self.numbers, self.notes = {name: float(x) for name, x in numbers.items()}, notes

    @property
    def warnings(self) -> list[str]:
        """The texts of the notes that bear on whether the numbers can be trusted."""
        return [note.text for note in self.notes if note.is_warning]

    @cached_property
    def layers(self) -> dict[str, pd.DataFrame]:
        """GeoDataFrames in the input's CRS, and plain frames for the tables."""
        return {name: to_frame(result, self._crs) for name, result in self._layers.items()}

    @cached_property
    def rasters(self) -> dict[str, tuple[Floats, rasterio.Affine, rasterio.CRS]]:
        """Each raster's cells (NaN outside the boundary), its transform and its CRS."""
        return {name: (x.image(), *placing(x)) for name, x in self._surfaces.items()}

    @cached_property
    def files(self) -> dict[str, bytes]:
        """The content of a plan's GPX, RTZ and chart, each under the name to save it by."""
        return self._files()

    def plot(self) -> Any:
        """The main figure of the algorithm's report, as a matplotlib figure."""
        return showable(self._figure())

    def __repr__(self) -> str:
        facts = {**self.numbers, "layers": ", ".join(self._layers)}
        if self._surfaces:
            facts["rasters"] = ", ".join(self._surfaces)
        return described(f"Outputs of {self._function}", facts, self.notes)


def placing(surface: Surface | Stack) -> tuple[rasterio.Affine, rasterio.CRS]:
    grid = surface.grid
    return rasterio.Affine.from_gdal(*grid.geotransform), rasterio.CRS.from_proj4(grid.frame.proj)


def first_figure(*sections: Section) -> Any:
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, Plot):
            return block.figure
    raise InputError(tr("These results have nothing to plot."))
