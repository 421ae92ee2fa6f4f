"""Streams the XML inside a zipped workbook."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import cast
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, XMLPullParser
from zipfile import ZipFile

_CHUNK = 1 << 16
_MOST_ELEMENTS_HELD = 1_000_000
_MOST_BYTES_HELD = 30_000_000
_EMPTY_CELL = re.compile(rb'<c r="[^>]*+(?<=/)>')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*+(?:(?<=/)>|></row>)')


def chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML, without most of the xlsx cells and rows that only have a format."""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            yield _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", chunk))


@lru_cache(maxsize=256)
def local_name(tag: str) -> str:
    """The tag without its namespace, in which strict and ordinary workbooks differ."""
    return tag.rpartition("}")[2]


def elements(archive: ZipFile, part: str | None, *names: str) -> Iterator[Element]:
    """Each element with one of the names, as it ends. It is emptied when the next is asked for."""
    if part is None or part not in archive.namelist():
        return
    parser: XMLPullParser[Element] = XMLPullParser()
    held = 0
    for chunk in chunks(archive, part):
        parser.feed(chunk)
        for _, element in cast(Iterable[tuple[str, Element]], parser.read_events()):
            held += 1
            if local_name(element.tag) in names:
                yield element
                element.clear()
                held = 0
        if held > _MOST_ELEMENTS_HELD:
            raise ValueError("no spreadsheet writes so much in one place")
    parser.close()


def children(archive: ZipFile, part: str, path: str) -> Iterator[Element]:
    """Yield the children of the element at `path`. Quicker than `elements` on a large part."""
    builder = TreeBuilder()
    document = builder.start("document", {})
    parser, waited = XMLParser(target=builder), 0
    for chunk in chunks(archive, part):
        parser.feed(chunk)
        parent = document.find(path)
        if parent is not None and len(parent) > 1:
            yield from parent[:-1]  # the last may be unfinished
            del parent[:-1]
            waited = 0
        elif (waited := waited + len(chunk)) > _MOST_BYTES_HELD:
            raise ValueError("no spreadsheet writes so much in one place")
    parser.close()
    yield from document.iterfind(f"{path}/*")
