"""The ZIP of XML files that an XLSX or ODS workbook is."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..base.errors import InputError
from ..base.limits import check_limit
from ..base.progress import Progress, silent
from ..base.text import tr

MAX_UNPACKED_MB = 400
_CHUNK_BYTES = 1 << 16
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,  # A part, an attribute or a shared string that is not there.
    ValueError,
    OverflowError,
    RuntimeError,  # A password, or a kind of compression that Python lacks.
)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive. Whatever shows it to be damaged, in the block too, becomes a plain message."""
    try:
        with zipfile.ZipFile(path) as archive:
            size_mb = sum(part.file_size for part in archive.infolist()) / 1e6
            advice = tr("Keep only the table that you need, and save it as a new file.")
            check_limit(size_mb, MAX_UNPACKED_MB, tr("MB once unpacked"), advice)
            yield archive
    except _DAMAGE as error:
        raise InputError(
            tr(
                "“{file}” is damaged, or is not an XLSX or ODS workbook. Open it in a "
                "spreadsheet program and save it again.",
                file=path.name,
            )
        ) from error


def elements(
    archive: zipfile.ZipFile, part: str, tags: Collection[str], progress: Progress = silent
) -> Iterator[tuple[str, Element]]:
    """Each finished element with one of `tags`, as it streams by. It is emptied after use."""
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(("end",))
    size = archive.getinfo(part).file_size
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            if b"<!ENTITY" in chunk:  # No spreadsheet writes these, and they can grow without end.
                raise ValueError(part)
            progress(stream.tell() / size)
            parser.feed(chunk)
            for event in parser.read_events():
                element = event[-1]
                if isinstance(element, Element) and (tag := local(element.tag)) in tags:
                    yield tag, element
                    element.clear()
    parser.close()


def local(name: str) -> str:
    """A tag without its namespace, which differs between versions of a format."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}
