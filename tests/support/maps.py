"""Rasters to put on report maps, and reading those maps back."""

from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

import shapely
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtGui import QImage

from depm.depm_qgis.survey.grid import Grid, Surface
from depm.processing_algorithms import styles
from depm.processing_algorithms.layers.writing import write_raster
from tests.support.surveys import OPEN_SEA

AREA = shapely.box(-40, -60, 40, 60)
DENSITY = styles.density("eggs/m²")


def raster(path, most=1000.0, frame=OPEN_SEA, style=DENSITY):
    """From `most` in the north down to a thousandth of it in the south."""
    grid = Grid.over(frame, AREA, 4.0)
    values = most * 10 ** (3 * (grid.xy[:, 1] - 58) / 116)
    write_raster(path, Surface(grid, values), "density", style)
    return str(path)


def in_degrees(path, cells, west, north, step):
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), *cells.shape[::-1], 1, gdal.GDT_Float32
    )
    dataset.SetGeoTransform((west, step, 0, north, 0, -step))
    dataset.SetProjection("EPSG:4326")
    dataset.GetRasterBand(1).WriteArray(cells)
    return str(path)


def layout_of(done):
    return core.QgsProject.instance().layoutManager().layoutByName(done["LAYOUT"])


def words(svg):
    """The texts of an exported SVG. Qt cuts one in pieces where the font lacks a character."""
    lines = []
    for text in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text"):
        piece = "".join(text.itertext())
        if float(text.get("x")):
            lines[-1] += piece or "\u202f"  # QGIS writes a piece that is only that space as empty.
        else:
            lines.append(piece)
    return [line.strip().replace("\u200b", "") for line in lines]


def colour_at(done, lonlat, item="Map 1"):
    """The colour that the exported PNG has at a position."""
    main = layout_of(done).itemById(item)
    to_map = core.QgsCoordinateTransform(
        core.QgsCoordinateReferenceSystem("EPSG:4326"), main.crs(), core.QgsProject.instance()
    )
    place = main.mapToItemCoords(to_map.transform(*lonlat).toQPointF()) + main.pos()
    return (
        _image(done["PNG"], Path(done["PNG"]).stat().st_mtime_ns)
        .pixelColor((place * 300 / 25.4).toPoint())
        .name()
    )


@lru_cache(maxsize=1)
def _image(path, changed):
    return QImage(path)


def class_colour(layer, value):
    red, green, blue = layer.renderer().shader().shade(value)[1:4]
    return f"#{red:02x}{green:02x}{blue:02x}"
