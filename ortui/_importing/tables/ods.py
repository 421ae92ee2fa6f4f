"""Reads an OpenDocument workbook, whose times fastexcel drops."""

from xml.etree.ElementTree import Element
from zipfile import ZipFile

from ortui._importing.tables import limits
from ortui._importing.tables.limits import too_many
from ortui._importing.tables.sheet import Row, Sheet
from ortui._importing.tables.zipped_xml import elements, local_name

CONTENT = "content.xml"
_VALUES = ("date-value", "time-value", "boolean-value", "value", "string-value")


def ods_sheets(archive: ZipFile) -> list[Sheet]:
    """Read every sheet at once, since the format keeps them in one XML file."""
    sheets, rows, line, cells_held = [], list[Row](), 1, 0
    for element in elements(archive, CONTENT, "table-row", "table"):
        said = _attributes(element)
        if local_name(element.tag) == "table":
            read = rows.__iter__
            sheets.append(Sheet(read, read, said.get("name", "")))
            rows, line = [], 1
            continue
        repeats = int(said.get("number-rows-repeated", 1))
        if cells := _cells(element):
            limits.check_rows(len(rows) + repeats)
            if (cells_held := cells_held + repeats * len(cells)) > limits.MAX_CELLS:
                raise too_many(limits.MAX_CELLS, "cells")
            rows += [(line + k, cells) for k in range(repeats)]
        line += repeats
    return sheets


def _attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}


def _cells(row: Element) -> list[str]:
    cells, place = list[str](), 0
    for cell in row:
        said = _attributes(cell)
        repeats = int(said.get("number-columns-repeated", 1))
        shown = (_text(each) for each in cell if local_name(each.tag) == "p")
        text = next((said[key] for key in _VALUES if said.get(key)), None) or "\n".join(shown)
        if text and place < limits.MAX_COLUMNS:
            cells += [""] * (place - len(cells)) + [text] * min(repeats, limits.MAX_COLUMNS)
        place += repeats
    return cells


def _text(element: Element) -> str:
    if local_name(element.tag) in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
