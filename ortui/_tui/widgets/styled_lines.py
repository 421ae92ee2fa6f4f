"""Widgets that show styled lines, and repaint only what has changed."""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile, zip_longest
from typing import Any

from textual import events
from textual.content import Content
from textual.geometry import Region, Size
from textual.widgets import Static

from ortui._reports.styled_text import Click, Line, width_of
from ortui._tui.runtime.terminal_app import TerminalApp


def click_under(lines: Sequence[Line], event: events.Click) -> Click:
    """Return the action of the span under the mouse, or None."""
    x = event.x
    for span in lines[event.y] if 0 <= event.y < len(lines) else ():
        if (x := x - width_of([span])) < 0:
            return span.click
    return None


def changed_regions(before: Sequence[Line], after: Sequence[Line], width: int) -> Iterator[Region]:
    """Yield the region to repaint in each line: from the first span that differs to the last."""
    for y, (old, new) in enumerate(zip_longest(before, after, fillvalue=Line())):
        if old != new:
            begin, end = width_of(_in_common(old, new)), width
            if (whole := width_of(new)) == width_of(old):
                end = whole - width_of(_in_common(old[::-1], new[::-1]))
            yield Region(begin, y, max(end - begin, 1), 1)


def _in_common(one: Line, other: Line) -> Line:
    pairs = takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))
    return [span for span, _ in pairs]


class StyledLines(Static):
    """Shows the lines that `write(width)` returns, and is as tall as they are."""

    app: TerminalApp[Any]

    def __init__(self, write: Callable[[int], list[Line]], *, id: str | None = None) -> None:
        super().__init__(id=id, markup=False)
        self._write = write
        self._width: int | None = None
        self._lines: list[Line] = []

    def _lines_at(self, width: int) -> list[Line]:
        if width != self._width:
            self._width, self._lines = width, self._write(width)
        return self._lines

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines_at(width))

    def render(self) -> Content:
        return self.app.user_theme.content(self._lines_at(self.size.width))

    def redraw(self) -> None:
        """Write the lines again, and send the terminal only what has changed."""
        if self._width is not None and self.display:
            before, self._lines = self._lines, self._write(self._width)
            if len(self._lines) != len(before) and self.styles.is_auto_height:
                self.refresh(layout=True)
            elif regions := list(changed_regions(before, self._lines, self._width)):
                self.refresh(*regions)
        else:
            self._width = None

    def on_click(self, event: events.Click) -> None:
        self.app.handle_click(click_under(self._lines, event))


class Panel(StyledLines):
    """Shows the lines that `write(width, height)` returns. The stylesheet sets its size."""

    def __init__(self, write: Callable[[int, int], list[Line]], *, id: str | None = None) -> None:
        super().__init__(lambda width: write(width, self.size.height), id=id)

    def on_resize(self) -> None:
        self.redraw()
