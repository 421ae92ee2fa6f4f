"""Printing a command's result as text or JSON, and its progress."""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ortui._reports.styled_text import Line, plain

_Item = TypeVar("_Item")


def terminal_width() -> int:
    """The width to wrap text to: the terminal's, kept between 60 and 160."""
    return min(max(shutil.get_terminal_size((100, 24)).columns, 60), 160)


def show(lines: Iterable[Line]) -> None:
    print(plain(lines))


def show_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def with_progress(items: Iterator[_Item], total: int) -> Iterable[_Item]:
    """Pass the items on, with a progress bar on standard error if that is a terminal."""
    if not total or not sys.stderr.isatty():
        return items
    from rich import console, progress

    return progress.track(items, "", total, console=console.Console(stderr=True), transient=True)
