"""The command's flags. Each is the plugin's parameter of that name, in lower case with hyphens."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, get_args

from ..base.version import VERSION
from ..eggs.incubation.species_file import PRESETS
from ..eggs.production.methods import AGEING_OF
from ..estimators import ESTIMATORS
from ..io.fish.follicles import Scale
from ..io.values.clock import TimeFormat


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser("depm", description="Fish egg surveys: maps, totals and biomass.")
    top.add_argument("--version", action="version", version=VERSION)
    commands = top.add_subparsers(dest="command", required=True)
    example = commands.add_parser("example", help="analyse the simulated example survey")
    example.add_argument("output", metavar="FOLDER", type=Path, help="for its data and its results")
    analyse = _analysis(commands, "analyse", "analyse a survey")
    series = _analysis(commands, "series", "analyse many surveys on one boundary")
    _groups(series)
    for command in (analyse, series):
        _columns(command.add_argument_group("columns"))
        _eggs(command.add_argument_group("egg production and biomass"))
        _adults(command.add_argument_group("a laboratory's codes for the adults"))
        _area(command.add_argument_group("survey area"))
        _rasters(command.add_argument_group("covariate rasters"))
        _sheet(command.add_argument_group("for sheets that are ambiguous"))
    for command in (example, analyse, series):
        command.add_argument(
            "--language",
            choices=("en", "es", "es_PE"),
            default="en",
            help="of messages and the report; es writes a decimal comma, and es_PE a point",
        )
    return top


def _analysis(commands: Any, name: str, help: str) -> Any:
    command = commands.add_parser(
        name,
        help=help,
        description="In a sheet, columns with usual English or Spanish names are found by "
        "themselves; in a layer, name them. Where a "
        "message names a parameter such as DECIMAL_MARK, its flag is --decimal-mark.",
        allow_abbrev=False,  # A later flag must not break a script's abbreviation.
    )
    command.add_argument(
        "file", metavar="FILE", type=Path, help="stations: a sheet, or a layer of points"
    )
    command.add_argument(
        "-o",
        "--output",
        "--output-folder",
        metavar="FOLDER",
        type=Path,
        help="default: FILE's name + _results, here",
    )
    command.add_argument("--survey-name", metavar="NAME", help="default: FILE's name and the year")
    return command


def _groups(command: Any) -> None:
    several = {"action": "extend", "type": lambda text: [x.strip() for x in text.split(",")]}
    help = "tells the surveys apart, such as the year; several with commas"
    command.add_argument("--group", metavar="COLUMN", required=True, help=help, **several)
    help = f"any of {', '.join(kind.name for kind in ESTIMATORS)}, with commas; default: all"
    command.add_argument("--estimators", metavar="NAMES", help=help, **several)


def _columns(group: Any) -> None:
    for name, help in {
        "longitude": "in any usual form; several columns with commas",
        "latitude": "as the longitude",
        "count": "eggs of all stages in each tow",
        "stages": "from the youngest, with commas, or as FIRST..LAST; their sum is the "
        "count if there is none",
        "effort": "sea surface sampled, in m²",
        "net-area": "the net's mouth in m²: a column or a number",
        "wire-angle": "in degrees",
        "volume": "filtered, in m³",
        "tow-depth": "in m",
        "raising-factor": "from a subsample to the whole",
        "temperature": "in °C or kelvin",
        "depth": "of the bottom",
        "date": "of the tow",
        "time": "of the tow",
        "transect": "default: found from the positions",
        "stratum": "each is estimated on its own",
    }.items():
        group.add_argument(f"--{name}", metavar="COLUMN", help=help)


def _eggs(group: Any) -> None:
    group.add_argument("--species", choices=PRESETS, help="ages the stages, and gives P0 and Z")
    group.add_argument(
        "--incubation-model", metavar="JSON", type=Path, help="in place of a species"
    )
    group.add_argument("--adults", metavar="FILE", type=Path, help="fish or hauls; gives biomass")
    group.add_argument("--method", choices=tuple(AGEING_OF), default="multinomial_glm")
    group.add_argument("--fixed-z", metavar="PER_DAY", type=float, help="default: estimated")
    group.add_argument("--prior-z", metavar="PER_DAY", type=float, help="which the eggs update")
    group.add_argument("--z-sd", metavar="PER_DAY", type=float, help="of the fixed or prior Z")
    group.add_argument("--peak-hour", metavar="HOUR", type=float, help="default: the species'")
    group.add_argument("--peak-sd", metavar="HOURS", type=float, help="default: the species'")
    group.add_argument("--utc-offset", metavar="HOURS", type=float, help="if the times are UTC")
    group.add_argument("--year", type=int, help="picks that year's stations and adults")


def _adults(group: Any) -> None:
    for name, example in {
        "sex": "1 = male; 2 = female",
        "ovary": "1 = immature; 2+ = mature; 4 = hydrated",
        "follicle": "-9 = none; empty = not read; 1 = day 1",
        "sampling": "R = random; D = directed",
    }.items():
        group.add_argument(f"--{name}-codes", metavar="CODES", help=f"such as '{example}'")
    group.add_argument("--follicle-scale", choices=get_args(Scale))
    group.add_argument("--min-fish", metavar="COUNT", type=int, help="smaller hauls are left out")


def _area(group: Any) -> None:
    group.add_argument(
        "--boundary", metavar="FILE", type=Path, help="default: drawn from the stations"
    )
    group.add_argument(
        "--land", metavar="FILE", type=Path, help="default: the built-in coast, from GSHHG"
    )
    group.add_argument("--clip-to-coast", action=argparse.BooleanOptionalAction, default=True)
    group.add_argument("--cell-km", metavar="KM", type=float, help="default: suits the survey")


def _rasters(group: Any) -> None:
    flag, help = "--covariate-rasters", "maps of the temperature, the depth or others, in any CRS"
    group.add_argument(flag, metavar="RASTER", type=Path, action="extend", nargs="+", help=help)
    group.add_argument(f"{flag}-variable", metavar="NAMES", help="in a NetCDF file, with commas")
    group.add_argument(f"{flag}-date", metavar="DATE", help="in a NetCDF file, as 2025-08-31")


def _sheet(group: Any) -> None:
    group.add_argument(
        "--sheet", help="the name or number of a workbook's sheet, or a layer's name"
    )
    group.add_argument("--header-row", metavar="ROW", type=int)
    group.add_argument("--decimal-mark", choices=(".", ","), metavar="MARK", help=". or ,")
    group.add_argument("--date-order", choices=("day_first", "month_first", "year_first"))
    group.add_argument("--time-format", choices=get_args(TimeFormat), default="auto")
    group.add_argument("--east-west", choices=("E", "W"), help="of longitudes without a sign")
    group.add_argument("--north-south", choices=("N", "S"), help="of latitudes without a sign")
