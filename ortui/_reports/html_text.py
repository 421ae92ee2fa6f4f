"""Users' text inside a web page, and the frame of a page that is only to be read."""

from collections.abc import Iterable, Sequence
from html import escape

from ortui._reports.styled_text import cell_text, safe


def html_text(text: str) -> str:
    """Text that stays text, in an element or in a quoted attribute."""
    return escape(safe(text))


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]], look: str = "") -> str:
    """`look` is its class in the style sheet."""

    def row_of(tag: str, cells: Sequence[object]) -> str:
        inside = "".join(f"<{tag}>{html_text(cell_text(cell))}</{tag}>" for cell in cells)
        return f"<tr>{inside}</tr>"

    head = row_of("th", header)
    body = "\n".join(row_of("td", row) for row in rows)
    return f'<table class="{look}"><thead>{head}</thead><tbody>\n{body}</tbody></table>'


def html_page(title: str, style: str, body: str) -> str:
    """One file that runs no script and fetches nothing. Its title is also its heading."""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{html_text(title)}</title><style>{style}</style></head>
<body><h1>{html_text(title)}</h1>
{body}
</body></html>
"""
