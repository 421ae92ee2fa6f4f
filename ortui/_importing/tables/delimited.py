"""Reading CSV and other delimited text, whose separator is detected."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from ortui._domain.errors import InputError
from ortui._importing.tables.header_row import find_header
from ortui._importing.tables.limits import HEADER_WITHIN, check_rows
from ortui._importing.tables.sheet import CountKnownHeaders, Row, Sheet

_SEPARATORS = ",;\t|"
_LINE = re.compile(r".*\n|.+")
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|table|meta|head)|MIME-Version:|%PDF)", re.I)


def delimited_sheet(text: str, count_known: CountKnownHeaders) -> Sheet:
    """Split the text into rows, on the separator that gives the most known headers."""
    if _MARKUP.match(text):
        raise InputError(
            "this is a web page or a document, whatever its name says. "
            "Open it in a spreadsheet, and save it as .xlsx or .csv."
        )
    check_rows(text.count("\n"))
    head = text[:100_000].split("\n")[:HEADER_WITHIN]

    def judge(separator: str) -> tuple[int, int, int]:
        """Known names, cells, and the header's first line. A title's stray quote does no harm."""
        split = partial(csv.reader, delimiter=separator, skipinitialspace=True)
        header = find_header([next(split([line])) for line in head], count_known)
        return count_known(header.names), len(header.names), header.first

    verdicts = {separator: judge(separator) for separator in _SEPARATORS}
    separator = max(verdicts, key=lambda each: verdicts[each][:2])
    rows = partial(_split, text, separator, verdicts[separator][2])
    return Sheet(rows, rows)


def _split(text: str, separator: str, skipped: int) -> Iterator[Row]:
    lines = (match[0] for match in _LINE.finditer(text))  # a StringIO takes four bytes a letter
    for _ in range(skipped):
        next(lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallowed_rows(cells, separator):
                raise csv.Error("a quote is never closed")
            yield skipped + line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'line {skipped + line}: {error}. Look for a stray " there.') from None


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell spans lines and looks like whole rows, as after an unclosed quote."""
    return any(
        "\n" in cell
        and (
            (cell.endswith("\n") and cell is cells[-1] and separator in cell)
            or len(re.findall(rf"{re.escape(separator)}\d", cell)) > 2
        )
        for cell in cells
    )
