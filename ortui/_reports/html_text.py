"""Users' text inside a web page."""

from html import escape

from ortui._reports.styled_text import safe


def html_text(text: str) -> str:
    """Text that stays text, in an element or in a quoted attribute."""
    return escape(safe(text))
