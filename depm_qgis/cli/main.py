"""Running the command."""

from __future__ import annotations

import io
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from tqdm import tqdm

from ..api.arguments import listed
from ..api.display import for_arguments
from ..api.inputs import request_of
from ..api.results import Results
from ..api.series import SeriesResults
from ..base.errors import DepmError, InputError, OutputError
from ..base.progress import Progress
from ..base.text import set_language, tr
from ..examples import anchoveta
from ..io.stations.roles import Roles
from ..io.storage.files import input_refused, same_file, staged
from ..survey.identity import Identity
from ..survey.stations import Stations
from ..workflow import products
from ..workflow.analysis import analyse
from ..workflow.folder import check_folder
from ..workflow.series import folder as series_folder
from ..workflow.series import products as series_products
from ..workflow.series.analysis import analyse_series
from ..workflow.series.request import SeriesRequest
from .arguments import parser
from .files import Tows, read_adults, read_layer, read_tows


def main(arguments: Sequence[str] | None = None) -> int:
    given = parser().parse_args(arguments)
    set_language(given.language)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A file's encoding may lack the ⁴ of 10¹⁴.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        {"example": _example, "analyse": _analyse, "series": _series}[given.command](given)
    except DepmError as error:
        print(f"depm: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(tr("Cancelled. Earlier results are unchanged."), file=sys.stderr)
        return 130
    return 0


def _example(given: Namespace) -> None:
    """The data are copied beside the results, to serve as a pattern for the user's own."""
    stations, adults = (given.output / f"example_{name}.csv" for name in ("stations", "adults"))
    with staged() as staging:
        for path in (stations, adults):
            content = (anchoveta.FOLDER / path.name.removeprefix("example_")).read_bytes()
            if path.is_file() and path.read_bytes() != content:
                text = tr(
                    "“{path}” differs from the example. Move or rename it, or choose another "
                    "folder.",
                    path=path,
                )
                raise OutputError(text)
            staging.file(path).write_bytes(content)
    flags = [f"--species={anchoveta.SPECIES}", f"--adults={adults}", f"--output={given.output}"]
    flags.append(f"--language={given.language}")
    results = _analyse(parser().parse_args(["analyse", *flags, "--", str(stations)]))
    print(f"\n{anchoveta.beside_truth(results.numbers)}")


def _analyse(given: Namespace) -> Results:
    folder, tows, parameters = _read(given)
    stations = Stations.locate(tows.table, tows.lonlat)
    request = request_of(replace(stations, notes=(*tows.notes, *stations.notes)), parameters)
    check_folder(folder, request, with_project=False)
    with _bar(tr("Analysing")) as progress:
        analysis = analyse(request, progress)
    analysis = replace(analysis, notes=for_arguments(analysis.notes, vars(given)))
    results = Results(analysis, tows.crs, _settings(given), _identity(given, tows))
    _write(results, folder, products.summary(analysis))
    return results


def _series(given: Namespace) -> None:
    folder, tows, parameters = _read(given)
    request = SeriesRequest.of(
        tows.table,
        tows.lonlat,
        partial(request_of, given=parameters),
        group=given.group,
        estimators=given.estimators or (),
        year=given.year,
        notes=tows.notes,
    )
    series_folder.check_folder(folder, request, with_project=False)
    with _bar(tr("Analysing")) as progress:
        series = analyse_series(request, progress)
    series = replace(series, notes=for_arguments(series.notes, vars(given)))
    results = SeriesResults(series, tows.crs, _settings(given), _identity(given, tows))
    _write(results, folder, series_products.summary(series))


def _read(given: Namespace) -> tuple[Path, Tows, dict[str, object]]:
    """The folder for results, which may replace no input, and the inputs."""
    folder = given.output or Path(f"{given.file.stem}_results")
    files = (given.file, given.boundary, given.land, given.adults, *listed(given.covariate_rasters))
    written = (products.GEOPACKAGE, *(f"{name}.tif" for name in products.raster_titles()))
    for path, name in product(filter(None, files), written):
        if same_file(path, folder / name):
            raise input_refused(path)
    with _bar(tr("Reading")) as progress:
        tows = read_tows(given, progress)
    adults, of_adults = read_adults(given)
    tows = replace(tows, notes=(*tows.notes, *of_adults))
    return folder, tows, _parameters(given, tows.roles, adults)


def _write(results: Results | SeriesResults, folder: Path, summary: Sequence[str]) -> None:
    with _bar(tr("Writing")):
        report = results.write(folder)
    for note in results.notes:
        text = tr("Warning: {text}", text=note.text) if note.is_warning else note.text
        print(text, file=sys.stderr)
    print(*summary, sep="\n")
    print(tr("The report is {path}, and the other results lie beside it.", path=report))


def _identity(given: Namespace, tows: Tows) -> Identity:
    return Identity.of(tows.table, given.file.stem, given.survey_name, given.year)


def _parameters(given: Namespace, roles: Roles, adults: object) -> dict[str, object]:
    """The flags, with files read and with the columns that were recognised."""
    # Stages without a species only say which columns of a sheet add up to its count.
    to_age = given.species or given.incubation_model or adults or (given.stages and not roles.count)
    if to_age and not roles.stages:
        raise InputError(tr("No stage columns were recognised. Name them with STAGES."))
    layers = {
        x: read_layer(path, None, x) for x in ("boundary", "land") if (path := getattr(given, x))
    }
    stages = roles.stages if to_age else ()
    return {**vars(given), **vars(roles), **layers, "stages": stages, "adults": adults}


def _settings(given: Namespace) -> dict[str, str]:
    return {
        name.upper(): ", ".join(x.name if isinstance(x, Path) else str(x) for x in listed(value))
        for name, value in vars(given).items()
        if value is not None
    }


@contextmanager
def _bar(title: str) -> Iterator[Progress]:
    """Drawn only on a terminal."""
    with tqdm(desc=title, total=100, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar:
        yield lambda fraction: bar.update(max(round(100 * fraction) - bar.n, 0))
        bar.update(100 - bar.n)
