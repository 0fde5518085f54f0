"""The ZIP of XML files that an XLSX or ODS workbook is."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from xml.parsers import expat

from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.progress import Progress, silent
from ...base.text import tr

MAX_UNPACKED_MB = 400
_CHUNK_BYTES = 1 << 16
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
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


class Element:
    """An XML element, without the namespaces that differ between versions of a format."""

    __slots__ = ("about", "children", "tag", "tail", "text")

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = _local(tag)
        self.about = {_local(name): value for name, value in attributes.items()}
        self.children: list[Element] = []
        self.text = self.tail = ""


def elements(
    archive: zipfile.ZipFile, part: str, tags: Collection[str], progress: Progress = silent
) -> Iterator[Element]:
    """Each finished element with one of `tags`, as it streams by. Its parent does not keep it."""
    ancestors, finished = [Element("", {})], list[Element]()

    def end(_: str) -> None:
        element = ancestors.pop()
        (finished if element.tag in tags else ancestors[-1].children).append(element)

    def add_text(text: str) -> None:
        if siblings := ancestors[-1].children:
            siblings[-1].tail += text
        else:
            ancestors[-1].text += text

    def refuse_doctype(*_: object) -> None:
        """Only there can entities be declared, which may grow without end or name other files."""
        raise ValueError(part)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, about: ancestors.append(Element(tag, about))
    parser.EndElementHandler = end
    parser.CharacterDataHandler = add_text
    size = archive.getinfo(part).file_size
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            progress(stream.tell() / size)
            parser.Parse(chunk)
            yield from finished
            finished.clear()
    parser.Parse(b"", True)
    yield from finished


@lru_cache(maxsize=512)
def _local(name: str) -> str:
    return name if name.startswith("xmlns") else name.rpartition(":")[2]
