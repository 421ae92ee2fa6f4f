"""Pages of text that scroll."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from ortui._reports.styled_text import Line
from ortui._tui.screens.base.page import BottomSheet, KeyHint, Page
from ortui._tui.widgets.styled_lines import StyledLines


class ScrollingPage(Page):
    """A page whose subclass gives its text in `lines`."""

    def lines(self, width: int) -> list[Line]:
        raise NotImplementedError

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield StyledLines(self.lines, id="lines")

    def _scroll_by(self, lines: int = 0, pages: int = 0) -> None:
        box = self.query_one(VerticalScroll)
        by = lines + pages * max(box.size.height - 1, 1)
        box.scroll_to(y=box.scroll_y + by, animate=False, immediate=True)

    def do_up(self) -> None:
        self._scroll_by(lines=-1)

    def do_down(self) -> None:
        self._scroll_by(lines=1)

    def do_page_up(self) -> None:
        self._scroll_by(pages=-1)

    def do_page_down(self) -> None:
        self._scroll_by(pages=1)


class TextPage(ScrollingPage):
    """A page that is only read. `write(width)` returns its lines."""

    def __init__(self, heading: str, write: Callable[[int], list[Line]]) -> None:
        super().__init__(heading)
        self._write = write

    def lines(self, width: int) -> list[Line]:
        return self._write(width)

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("up down", "scroll"), KeyHint("back", "back")]

    def do_choose(self) -> None:
        self.do_back()


class TextSheet(BottomSheet, TextPage):
    """A few lines over the foot of the board. Any of the board's keys closes it and acts."""

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("back", "close")]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or self.pass_to_board(key)
